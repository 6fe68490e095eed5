import js from "@eslint/js";
import globals from "globals";

const office = { CustomFunctions: "readonly", Excel: "readonly", Office: "readonly" };

// What /functions.js leaves in the page for the pane's modules.
const script = { Bridge: "readonly", bridge: "readonly", catalog: "readonly", isError: "readonly", journal: "readonly" };

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["addin/web/**/*.js"],
    languageOptions: { globals: { ...globals.browser, ...office } },
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Text must stay text." })),
      ],
    },
  },
  { files: ["addin/web/script/*.js"], languageOptions: { sourceType: "script" } },
  { files: ["addin/web/static/**/*.js"], languageOptions: { globals: script } },
  // The tests run in Node, and hand some of their functions to the page.
  { files: ["addin/testdata/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser, ...script } } },
];
