// Cells never hang: the server is killed, restarted, left down and frozen.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { backlog, newPage, openInExcel, see, server, until, untilBacklogArrives } from "./rig.js";
import { calc } from "./server.js";

const CHEAP = ["LEVY_SURV", "hazard h=0.01 rate=0.03", 0, null];

test("calls that were pending when the server was killed are sent again", async (t) => {
  const { start, results, cancel } = await openInExcel(t);
  const calls = backlog();
  const ids = await start(calls);
  await untilBacklogArrives();
  await server.kill();
  await server.start();
  await untilBacklogArrives();

  await cancel(ids.slice(0, -1));
  const want = calc(`CALIBRATE_CURVE("cgmy", {1,3,5,7,10}, {${calls.at(-1)[3]}}, 0.03)`);
  assert.deepEqual(await results(ids.slice(-1)), want);
  assert.match(want[0][0][0], /^cgmy C=/);
});

test("while the server is down cells say how to start it, and recover when it is back", async (t) => {
  const { page, start, results, calculate } = await openInExcel(t);
  const ids = await start(backlog());
  await untilBacklogArrives();
  await server.kill();
  for (const { error, message } of [...(await results(ids.slice(-100))), ...(await calculate(CHEAP))]) {
    assert.equal(error, "#N/A");
    assert.match(message, /not running.*"levysheet serve"/);
  }
  await see(page, "#state", "Not running");
  await see(page, "#notice", "levysheet serve");

  await server.start();
  await page.getByRole("button", { name: "Recalculate cells" }).click();
  await page.waitForFunction(() => window.excel.recalculations === 1);
  await page.locator("#notice").waitFor({ state: "hidden" });
  assert.deepEqual(await calculate(CHEAP), [[[1]]]);
});

test("heartbeats find a server that has frozen", async (t) => {
  const { page, start, results } = await openInExcel(t, { fakeClock: true });
  await see(page, "#state", "Connected");
  t.after(() => server.kill());
  server.freeze();
  const ids = await start([CHEAP]);
  let seconds = 0;
  await until("the server is given up", async () => {
    await page.clock.runFor(1000);
    assert.ok(++seconds < 30);
    return page.evaluate(() => bridge.state === "down");
  });
  assert.match((await results(ids))[0].message, /not running/);
});

test("a call that is never answered has a deadline", async (t) => {
  const { page, start, results } = await openInExcel(t, { fakeClock: true });
  const ids = await start(backlog());
  await untilBacklogArrives();
  await page.clock.fastForward("11:01");
  assert.deepEqual(await results(ids.slice(-1)), [{ error: "#N/A", message: "the call ran past its deadline; recalculate the cell" }]);
  await until("the server is idle", async () => (await server.pending()) === 0);
});

test("another web page may read the metadata, but cannot use the socket", async (t) => {
  const other = createServer((_, response) => response.end("another site")).listen(0, "127.0.0.1");
  t.after(() => other.close());
  await once(other, "listening");
  const page = await newPage(t);
  await page.goto(`http://localhost:${other.address().port}/`);
  const outcome = await page.evaluate(async (url) => {
    const metadata = await fetch(`${url}/functions.json`);
    const socket = new WebSocket(`${url.replace("https", "wss")}/ws`);
    const event = await new Promise((resolve) => (socket.onopen = socket.onerror = resolve));
    return [metadata.status, event.type];
  }, server.url);
  assert.deepEqual(outcome, [200, "error"]);
});
