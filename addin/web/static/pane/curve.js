// The Curve tab: calibrates quotes, or takes a curve, and charts it. Every
// number comes from the cell functions, so the pane agrees with the sheet.

import { byId, element, field, messageOf, tableRow } from "./dom.js";
import { readSelection } from "./excel.js";
import { isCurve, pairQuotes, parseFraction, parseQuotes } from "./quotes.js";

/** @typedef {import("./quotes.js").Quote} Quote */
/** @typedef {(name: string, ...args: Value[]) => Promise<Value>} Call */

/** Tabulated for a curve whose quotes are not known. */
const STANDARD_TENORS = [1, 3, 5, 7, 10].map((years) => ({ tenor: `${years}Y`, years }));
const CHART_POINTS = 40;
const COPIED_MS = 1500;

/** Stops the work for the last chart that was asked for. */
let latest = new AbortController();

/**
 * Returns a way to call functions until signal aborts. An error cell is thrown.
 * @param {AbortSignal} signal
 * @returns {Call}
 */
function caller(signal) {
  return async (name, ...args) => {
    const { result, cancel } = bridge.call(name, args);
    signal.addEventListener("abort", cancel);
    const value = await result;
    if (signal.aborted) throw new Error("a later chart has replaced this one");
    const failed = [value].flat(2).find(isError);
    if (failed) throw new Error(failed.message);
    return value;
  };
}

/**
 * Returns the quotes to which a cell calibrated curve, if the pane can place them.
 * @param {string} curve
 */
function quotesBehind(curve) {
  const known = journal.calibrations.get(curve);
  try {
    return known ? pairQuotes([known.tenors].flat(2), [known.spreads].flat(2)) : [];
  } catch {
    return []; // its tenors are dates: the curve is charted alone
  }
}

/**
 * @param {Call} call
 * @returns {Promise<{curve: string, quotes: Quote[]}>}
 */
async function chosenCurve(call) {
  const text = field("quotes").value;
  if (text.split(/[\t\n]/).filter(isCurve).length > 1) throw new Error("There are several curves here. Chart one curve at a time.");
  if (isCurve(text)) return { curve: text.trim(), quotes: quotesBehind(text.trim()) };
  const quotes = parseQuotes(text);
  const curve = await call(
    "CALIBRATE_CURVE",
    field("model").value,
    [quotes.map(({ tenor }) => tenor)],
    [quotes.map(({ spread }) => spread)],
    parseFraction(field("rate").value),
    parseFraction(field("recovery").value),
    field("options").value,
  );
  if (typeof curve !== "string" || !isCurve(curve)) throw new Error("Leave output= out of the options: the chart needs the curve itself.");
  return { curve, quotes };
}

/**
 * Returns par spreads in bp and survival in %, at each time.
 * @param {Call} call
 * @param {string} curve
 * @param {(string | number)[]} times
 */
async function price(call, curve, times) {
  const results = await Promise.all([call("CDS_PARSPREAD", curve, [times]), call("LEVY_SURV", curve, [times])]);
  const [spreads, survival] = results.map((result) => [result].flat(2).map(Number));
  return { spreads, survival: survival.map((probability) => 100 * probability) };
}

/**
 * @param {string} id
 * @param {number[][]} model points on the line
 * @param {number[][]} market dots
 */
function drawChart(id, model, market) {
  const list = (/** @type {number[][]} */ points) => points.flat().map((x) => Math.max(0, x).toFixed(4)).join();
  const image = /** @type {HTMLImageElement} */ (byId(id));
  image.src = `/chart.svg?model=${list(model)}&market=${list(market)}`;
  return image.decode().catch(() => Promise.reject(new Error("The curve is too extreme, or has too many quotes, to chart.")));
}

/**
 * @param {{tenor: string | number, spread?: number}[]} tenors
 * @param {{spreads: number[], survival: number[]}} model
 */
function drawTable(tenors, model) {
  const fixed = (/** @type {number} */ x) => x.toFixed(2).replace("-0.00", "0.00").replace("-", "−");
  const rows = tenors.map(({ tenor, spread }, i) => {
    const prices = spread ? [spread, model.spreads[i], model.spreads[i] - spread] : [model.spreads[i]];
    return tableRow("td", [typeof tenor === "number" ? `${tenor}Y` : tenor, ...prices.map(fixed), `${fixed(model.survival[i])}%`]);
  });
  const headings = ["Tenor", ...(tenors[0].spread ? ["Market", "Model", "Error"] : ["Spread, bp"]), "Survival"];
  byId("fit").replaceChildren(tableRow("th", headings), ...rows);
}

/**
 * Returns the years at which the model's line is priced. A curve with a trade
 * date prices standard contracts, whose tenors are whole quarters.
 * @param {string} curve
 * @param {number} longest
 */
function chartTimes(curve, longest) {
  const even = longest / CHART_POINTS;
  const step = /\btrade_date\s*=/i.test(curve) ? Math.ceil(4 * even) / 4 : even;
  return Array.from({ length: Math.max(2, Math.round(longest / step)) }, (_, i) => step * (i + 1));
}

/** @param {Call} call */
async function drawCurve(call) {
  const { curve, quotes } = await chosenCurve(call);
  const tenors = quotes.length > 0 ? quotes : STANDARD_TENORS;
  const times = chartTimes(curve, Math.max(...tenors.map(({ years }) => years)));
  const [line, table] = await Promise.all([price(call, curve, times), price(call, curve, tenors.map(({ tenor }) => tenor))]);

  byId("curve-text").textContent = curve;
  byId("market-key").hidden = quotes.length === 0;
  drawTable(tenors, table);
  await Promise.all([
    drawChart("spread-chart", times.map((t, i) => [t, line.spreads[i]]), quotes.map(({ years, spread }) => [years, spread])),
    drawChart("survival-chart", [[0, 100], ...times.map((t, i) => [t, line.survival[i]])], []),
  ]);
}

/**
 * Charts what the form holds. A failure hides the last result, which is not this input's.
 * @param {() => Promise<void>} [fillForm]
 */
async function refresh(fillForm) {
  latest.abort();
  const { signal } = (latest = new AbortController());
  const show = (/** @type {boolean} */ busy, problem = "") => {
    byId("working").textContent = busy ? "Working…" : "";
    byId("curve-result").setAttribute("aria-busy", String(busy));
    if (!busy) byId("curve-result").hidden = Boolean(problem);
    byId("curve-problem").textContent = problem;
    byId("curve-problem").hidden = !problem;
  };
  show(true);
  let problem = "";
  try {
    await fillForm?.();
    await drawCurve(caller(signal));
  } catch (cause) {
    problem = messageOf(cause);
  }
  if (!signal.aborted) show(false, problem);
}

/** Fits the form to its text. A curve holds its own model, rate and recovery. */
function adaptForm() {
  const text = field("quotes").value;
  const curve = isCurve(text);
  byId("fit-fields").hidden = curve;
  byId("submit").textContent = curve ? "Chart" : "Calibrate";
  byId("quotes").setAttribute("wrap", curve ? "soft" : "off");
  const [fewestRows, mostRows] = [curve ? 3 : 2, 8];
  byId("quotes").setAttribute("rows", String(Math.min(mostRows, Math.max(fewestRows, text.split("\n").length))));
}

async function copySelection() {
  field("quotes").value = (await readSelection()).map((row) => row.join("\t")).join("\n");
  adaptForm();
}

async function copyCurve() {
  const button = byId("copy-curve");
  try {
    await navigator.clipboard.writeText(byId("curve-text").textContent ?? "");
    button.textContent = "Copied";
  } catch {
    getSelection()?.selectAllChildren(byId("curve-text")); // some hosts deny the clipboard
    button.textContent = "Press Ctrl+C";
  }
  setTimeout(() => (button.textContent = "Copy"), COPIED_MS);
}

export function startCurve() {
  byId("model").append(...catalog.Models.map((name) => element("option", {}, name)));
  byId("quotes").oninput = adaptForm;
  byId("curve-form").onsubmit = (event) => {
    event.preventDefault();
    refresh();
  };
  byId("use-selection").onclick = () => refresh(copySelection);
  byId("copy-curve").onclick = copyCurve;
}
