// Small helpers for building the page. Text only ever enters it as text.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * Returns an input, a select or a text area.
 * @param {string} id
 */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {"th" | "td"} tag
 * @param {string[]} texts
 */
export function tableRow(tag, texts) {
  return element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
}

/**
 * Sets a node's text unless it is the same, which a screen reader would read again.
 * @param {HTMLElement} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Draws now, and at most once a frame after source changes. A hidden pane draws nothing.
 * @param {EventTarget} source
 * @param {() => void} draw
 */
export function drawOnChange(source, draw) {
  let due = false;
  source.addEventListener("change", () => {
    if (due) return;
    due = true;
    requestAnimationFrame(() => {
      due = false;
      draw();
    });
  });
  draw();
}

/** @param {unknown} problem */
export function messageOf(problem) {
  return problem instanceof Error ? problem.message : String(problem);
}
