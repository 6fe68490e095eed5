// The Errors tab: the cells' recent errors in full, newest first.

import { byId, drawOnChange, element } from "./dom.js";

/** @param {Failure} failure */
function item({ error, message, name, args, count, time }) {
  const when = `${count > 1 ? `${count.toLocaleString("en")} calls, last at ` : ""}${time.toLocaleTimeString()}`;
  return element(
    "li",
    {},
    element("header", {}, element("strong", {}, error), element("span", { className: "muted" }, when)),
    element("p", {}, message),
    element("code", { className: "block" }, `${name}(${args})`),
  );
}

function draw() {
  const failures = [...journal.failures.values()].reverse();
  byId("error-list").replaceChildren(...failures.map(item));
  byId("error-count").textContent = String(failures.length);
  byId("error-count").hidden = byId("clear-errors").hidden = failures.length === 0;
  byId("no-errors").hidden = failures.length > 0;
}

export function startErrors() {
  drawOnChange(journal, draw);
  byId("clear-errors").onclick = () => {
    journal.clear();
    byId("errors-tab").focus(); // the button is about to be hidden
  };
}
