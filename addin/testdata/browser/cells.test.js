// Cell formulas, from Office.js to the engine and back.

import assert from "node:assert/strict";
import { test } from "node:test";
import { backlog, openInExcel, see, server, until, untilBacklogArrives } from "./rig.js";
import { calc } from "./server.js";

const CURVE = "gamma a=1.0723 b=5.7763 rate=0.01";
const errorCell = (code) => ({ type: "CustomFunctionError", code });

test("every function's example gives what calc gives", async (t) => {
  const { page, calculate } = await openInExcel(t);
  const declared = await page.evaluate(async () => (await (await fetch("/functions.json")).json()).functions);
  const entries = await page.evaluate(() => catalog.Functions);
  assert.ok(declared.length > 0);
  const examples = declared.map(({ id }) => entries.find(({ Name }) => Name === id));
  const got = await calculate(...declared.map(({ id, parameters }, i) => [id, ...parameters.map((_, j) => examples[i].Example[j] ?? null)]));
  assert.deepEqual(got, calc(...examples.map(({ Formula }) => Formula)));
  assert.deepEqual(got.flat(2).filter((cell) => cell.error), []);
});

test("errors reach the cell with their messages, as offline", async (t) => {
  const { calculate } = await openInExcel(t);
  const got = await calculate(
    ["LEVY_CURVE", "gamma", [[1, 5]], 4, null, null],
    ["LEVY_SURV", errorCell("#N/A"), 5, null],
    ["LEVY_SURV", CURVE, errorCell("#REF!"), null],
    ["LEVY_SURV", CURVE, [[1], [errorCell("#DIV/0!")], ["soon"], [errorCell("#N/A")], [true]], null],
  );
  const want = calc(
    'LEVY_CURVE("gamma", {1,5}, 4)',
    "LEVY_SURV(#N/A, 5)",
    `LEVY_SURV("${CURVE}", #REF!)`,
    `LEVY_SURV("${CURVE}", {1; #DIV/0!; "soon"; #N/A; TRUE})`,
  );
  assert.deepEqual(got, want);
  assert.deepEqual(got.flat(2).map((cell) => cell.error), ["#VALUE!", "#N/A", "#VALUE!", undefined, "#VALUE!", "#VALUE!", "#N/A", "#VALUE!"]);
  assert.match(got[0].message, /rate is 4/);
});

test("a blank quote is missing, however Excel sends it", async (t) => {
  const { calculate } = await openInExcel(t);
  const [want] = calc('CALIBRATE_CURVE("gamma", {1,5,7}, {42,108,124}, 0.03)');
  const calls = [0, null, ""].map((blank) => ["CALIBRATE_CURVE", "gamma", [[1, 3, 5, 7, blank]], [[42, blank, 108, 124, blank]], 0.03, null, [[blank]]]);
  assert.deepEqual(await calculate(...calls), [want, want, want]);
  assert.match(want[0][0], /^gamma a=/);
});

test("a workbook of 1904 dates is refused what involves dates", async (t) => {
  const { page, calculate } = await openInExcel(t);
  await page.evaluate(() => (window.excel.millennium -= 1462));
  const [upfront, dated, undated] = await calculate(
    ["CDS_UPFRONT", 43964, "5Y", 100, 130, 0.03, null, null],
    ["LEVY_CURVE", "hazard", 0.01, 0.03, null, [["Trade_Date", 43964]]],
    ["LEVY_SURV", CURVE, 0, null],
  );
  assert.match(upfront.message, /1904/);
  assert.match(dated.message, /1904/);
  assert.deepEqual(undated, [[1]]);
});

test("a range over the limits is refused, and the next call works", async (t) => {
  const { calculate } = await openInExcel(t);
  const [long, many, fine] = await calculate(
    ["LEVY_SURV", CURVE, Array(100).fill(["é".repeat(25_000)]), null],
    ["LEVY_SURV", CURVE, Array(100_001).fill([1]), null],
    ["LEVY_SURV", CURVE, 0, null],
  );
  assert.match(long.message, /limit of 4 MiB/);
  assert.match(many.message, /100001 cells/);
  assert.deepEqual(fine, [[1]]);
});

test("5,000 calls at once each get their own result, over one socket", async (t) => {
  const { page, calculate } = await openInExcel(t);
  await see(page, "#state", "Connected");
  let newSockets = 0;
  page.on("websocket", () => newSockets++);
  const hazards = Array.from({ length: 5000 }, (_, i) => (i + 1) / 1e5);
  const got = await calculate(...hazards.map((h) => ["LEVY_SURV", `hazard h=${h} rate=0.03`, 5, null]));
  hazards.forEach((h, i) => assert.ok(Math.abs(got[i][0][0] - Math.exp(-5 * h)) < 1e-14, `h=${h} gave ${JSON.stringify(got[i])}`));
  assert.equal(newSockets, 0);
});

test("a cheap call passes a backlog, and cancellation stops the backlog", async (t) => {
  const { page, start, calculate, cancel } = await openInExcel(t);
  const ids = await start(backlog());
  await untilBacklogArrives();
  assert.deepEqual(await calculate(["CDS_PARSPREAD", CURVE, 5, null]), calc(`CDS_PARSPREAD("${CURVE}", 5)`));
  await see(page, "#pending", /\d{3} pending/);

  await cancel(ids);
  await until("the server is idle", async () => (await server.pending()) === 0);
  assert.deepEqual(await page.evaluate(() => [bridge.pending, journal.failures.size]), [0, 0]);
});
