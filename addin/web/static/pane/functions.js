// The Functions tab: a searchable list, with an example of each to run or insert.

import { byId, element, field, messageOf, tableRow } from "./dom.js";
import { insertFormula } from "./excel.js";

const SHOWN_DIGITS = 8;

/** @param {Cell} cell */
function cellText(cell) {
  if (isError(cell)) return `${cell.error} ${cell.message}`;
  return String(typeof cell === "number" && !Number.isInteger(cell) ? Number(cell.toPrecision(SHOWN_DIGITS)) : cell);
}

/** @param {CatalogEntry} entry */
async function runExample(entry) {
  const result = await bridge.call(entry.Name, entry.Example).result;
  if (isError(result)) throw new Error(result.message);
  const rows = (Array.isArray(result) ? result : [[result]]).map((row) => tableRow("td", row.map(cellText)));
  return element("div", { className: "scroller" }, element("table", { className: "numbers" }, ...rows));
}

/** @param {CatalogEntry} entry */
function item(entry) {
  const output = element("output", {});
  /** Returns a click handler that shows what act returns, or its problem. */
  const showing = (/** @type {() => Promise<Node | string>} */ act) => async () => {
    output.replaceChildren(await act().catch((problem) => element("p", { className: "problem" }, messageOf(problem))));
  };
  const insert = showing(async () => `Inserted in ${await insertFormula(entry.Formula)}.`);
  const args = entry.Args.flatMap(({ Name, Help, Optional }) => [
    element("dt", {}, Optional ? `[${Name}]` : Name),
    element("dd", {}, Name === "options" && entry.Options ? `Keys: ${entry.Options.map(({ Key }) => Key).join(", ")}.` : Help),
  ]);
  return element(
    "details",
    {},
    element("summary", {}, element("strong", {}, entry.Name), element("span", {}, entry.Help)),
    element("dl", {}, ...args),
    element("code", { className: "block" }, entry.Formula),
    element(
      "div",
      { className: "actions" },
      element("button", { className: "primary excel-only", onclick: insert }, "Insert example"),
      element("button", { onclick: showing(() => runExample(entry)) }, "Run here"),
      element("a", { href: `/help#${entry.Name}`, target: "_blank", rel: "noopener" }, "Help"),
    ),
    output,
  );
}

export function startFunctions() {
  const items = catalog.Functions.map((entry) => ({
    node: item(entry),
    text: `${catalog.Namespace}.${entry.Signature} ${entry.Help} ${entry.Options?.map(({ Key }) => Key) ?? ""}`.toLowerCase(),
  }));
  byId("function-list").append(...items.map(({ node }) => node));
  field("search").oninput = () => {
    const words = field("search").value.toLowerCase().split(/\s+/);
    for (const { node, text } of items) node.hidden = !words.every((word) => text.includes(word));
    byId("no-match").hidden = items.some(({ node }) => !node.hidden);
  };
}
