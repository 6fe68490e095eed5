// The task pane. The cells' functions are bound by /functions.js, and work
// whether or not any of this is on screen.

import { startCurve } from "./curve.js";
import { byId } from "./dom.js";
import { startErrors } from "./errors.js";
import { inExcel } from "./excel.js";
import { startFunctions } from "./functions.js";
import { startStatus } from "./status.js";

/** Makes the tabs answer to clicks, the arrow keys, Home and End. */
function startTabs() {
  const tabs = [...document.querySelectorAll("button")].filter((button) => button.getAttribute("role") === "tab");
  const select = (/** @type {HTMLElement} */ chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", String(tab === chosen));
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls") ?? "").hidden = tab !== chosen;
    }
    chosen.focus();
  };
  tabs.forEach((tab, i) => {
    /** @type {Record<string, number>} */
    const moves = { ArrowLeft: i - 1, ArrowRight: i + 1, Home: 0, End: -1 };
    tab.onclick = () => select(tab);
    tab.onkeydown = (event) => {
      if (!(event.key in moves)) return;
      event.preventDefault();
      select(tabs[(moves[event.key] + tabs.length) % tabs.length]);
    };
  });
}

startTabs();
startStatus();
startCurve();
startFunctions();
startErrors();
inExcel().then((yes) => document.body.classList.toggle("in-excel", yes));
