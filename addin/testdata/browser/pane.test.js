// The task pane, in Excel and in a plain browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { openInBrowser, openInExcel, see } from "./rig.js";
import { calc } from "./server.js";

const TENORS = ["1Y", "3Y", "5Y", "10Y"];
const SPREADS = [42, 79, 108, 135];
const [[[FITTED]]] = calc(`CALIBRATE_CURVE("gamma", {1,3,5,10}, {${SPREADS}}, 0.03)`);

/** Waits for the Curve tab to finish, and returns its problem, or else its curve and table. */
async function charted(page) {
  await page.locator('#curve-result[aria-busy="false"]').waitFor({ state: "attached" });
  if (await page.isVisible("#curve-problem")) {
    assert.ok(await page.isHidden("#curve-result"));
    return { problem: await page.textContent("#curve-problem") };
  }
  assert.ok(await page.$$eval("figure img", (images) => images.every((image) => image.naturalWidth > 0)));
  const rows = await page.$$eval("#fit tr", (list) => list.map((row) => [...row.cells].map((cell) => cell.textContent)));
  return { curve: await page.textContent("#curve-text"), rows };
}

async function submit(page, text) {
  await page.fill("#quotes", text);
  await page.click("#submit");
  return charted(page);
}

async function assertFitsItsWidth(page) {
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}

for (const officeJs of [false, true]) {
  test(`a plain browser calibrates pasted quotes, with Office.js ${officeJs ? "loaded" : "out of reach"}`, async (t) => {
    const page = await openInBrowser(t, { officeJs });
    const { curve, rows } = await submit(page, TENORS.map((tenor, i) => `${tenor}\t${SPREADS[i]}`).join("\n"));
    const [[[spread]], [[survival]]] = calc(`CDS_PARSPREAD("${FITTED}", 10)`, `LEVY_SURV("${FITTED}", 10)`);
    assert.equal(curve, FITTED);
    assert.deepEqual(rows.at(-1), ["10Y", "135.00", spread.toFixed(2), (spread - 135).toFixed(2).replace("-", "−"), `${(100 * survival).toFixed(2)}%`]);
    assert.ok(await page.isHidden("#use-selection"));
    await assertFitsItsWidth(page);
  });
}

test("quotes are read in the layouts that people paste, or refused", async (t) => {
  const page = await openInBrowser(t);
  for (const text of [
    "1Y 3Y 5Y 10Y\n42 79 108 135",
    "Name\t12M\t3y\t5Y\t7Y\t10Y\r\nAcme Corp\t42\t79\t108\t\t135\r\n",
    "Tenor,Spread (bp)\n1,42\n3,79\n5,108\n10,135",
    '\uFEFF"tenor";"bp"\n\n1;42\n3;79\n5;108\n7;0\n10;135',
  ]) {
    assert.equal((await submit(page, text)).curve, FITTED, text);
  }
  for (const [text, problem] of [
    ["1Y;42,5\n3Y;79\n5Y;108", /"42,5"/],
    ["1Y 1,250\n3Y 1,300\n5Y 1,350", /"1,250"/],
    ["1Y 42\n3Y #N/A\n5Y 108", /"#N\/A"/],
    ["42 1Y\n79 3Y\n108 5Y", /spread is "1Y"/],
    ["1Y 0.0042\n3Y 0.0079\n5Y 0.0108", /bp|basis points/],
    ["<b>hello</b>", /two columns or two rows/],
    ["gama a=1 b=5 rate=0.01", /did you mean gamma/],
  ]) {
    assert.match((await submit(page, text)).problem, problem);
  }
});

test("every model can be charted, on standard contracts too", async (t) => {
  const page = await openInBrowser(t);
  for (const model of await page.evaluate(() => catalog.Models)) {
    await page.selectOption("#model", model);
    const { curve, problem } = await submit(page, "6M 1Y 2Y 3Y 4Y 5Y 7Y\n33 42 61 79 95 108 124");
    assert.ok(curve?.startsWith(`${model} `), `${model}: ${problem}`);
  }
  await page.fill("#options", "trade_date=2024-05-14");
  const { rows, problem } = await submit(page, "6M 1Y 3Y 7Y\n33 42 79 124");
  assert.deepEqual(rows?.slice(1).map((row) => row[3]), ["0.00", "0.00", "0.00", "0.00"], problem);
});

test("the selected quotes, or a selected curve with the quotes behind it, are charted", async (t) => {
  const { page, calculate, select } = await openInExcel(t);
  const chart = async (cells) => {
    await select(cells);
    await page.click("#use-selection");
    return charted(page);
  };
  const fromQuotes = await chart([TENORS, SPREADS]);
  assert.equal(fromQuotes.curve, FITTED);
  assert.deepEqual((await chart([[FITTED]])).rows[0], ["Tenor", "Spread, bp", "Survival"]);
  await calculate(["CALIBRATE_CURVE", "gamma", [TENORS], [SPREADS], 0.03, null, null]);
  assert.deepEqual(await chart([[FITTED]]), fromQuotes);
  assert.match((await chart([[FITTED], [FITTED]])).problem, /one curve/);
  assert.match((await chart(Array(500).fill([1]))).problem, /Too many cells/);
});

test("the keyboard alone finds a function and inserts its example, over nothing", async (t) => {
  const { page, select } = await openInExcel(t);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("Tab", "ArrowRight", "Tab");
  await page.keyboard.type("credit.levy_surv");
  assert.deepEqual(await page.locator("details:visible strong").allTextContents(), ["LEVY_SURV"]);
  await press("Tab", "Enter", "Tab", "Enter");
  await see(page, "output", "Inserted in Sheet1!B2");
  const [[formula]] = await page.evaluate(() => window.excel.selection);
  assert.match(formula, /^=CREDIT\.LEVY_SURV\(/);

  await select([[7]]);
  await press("Enter");
  await see(page, "output", "Sheet1!B2 is not empty");
  assert.deepEqual(await page.evaluate(() => window.excel.selection), [[7]]);

  await press("Tab", "Enter");
  await see(page, "output td", String(Number(calc(formula)[0][0][0].toPrecision(8))));
  await assertFitsItsWidth(page);
  await page.fill("#search", "no such thing");
  await see(page, "#no-match", "No function");
});

test("errors are listed in full and as text, with repeats counted", async (t) => {
  const { page, calculate } = await openInExcel(t);
  const call = ["LEVY_SURV", "hazard h=0.01 rate=0.03", "<img src=x>", null];
  const [{ message }] = await calculate(call, call, ["LEVY_SURV", "x".repeat(5000), 1, null]);
  assert.match(message, /<img src=x>/);
  await page.getByRole("tab", { name: "Errors 2" }).click();
  await see(page, "#error-list li", message);
  await see(page, "#error-list li", "2 calls");
  assert.equal(await page.locator("#error-list img").count(), 0);
  await assertFitsItsWidth(page);
  await page.getByRole("button", { name: "Clear" }).click();
  await see(page, "#no-errors", "No errors");
});
