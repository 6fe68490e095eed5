// Chromium, with our page served by the built program. browser_test.go runs
// the tests, and sets LEVYSHEET, CHROMIUM and CERTIFICATE.

import assert from "node:assert/strict";
import { after, before, beforeEach } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { Server } from "./server.js";

const CDN = "https://appsforoffice.microsoft.com/lib/1.1/hosted/";
const OFFICE_JS = new URL(".", import.meta.resolve("@microsoft/office-js/dist/office.js"));

/** Bounds every wait. It is long because the machine may be busy. */
const PATIENCE_MS = 60_000;

export const server = new Server();
let browser;

before(async () => {
  await server.start();
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: [
      `--ignore-certificate-errors-spki-list=${server.keyHash}`,
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost", // nothing leaves this machine
      "--no-proxy-server",
    ],
  });
});
beforeEach(() => server.start());
after(() => Promise.all([server.kill(), browser?.close()]));

/** Opens a page of the pane's width, which must throw nothing until test t ends. */
export async function newPage(t) {
  const page = await browser.newPage({ viewport: { width: 350, height: 760 }, deviceScaleFactor: 2 });
  page.setDefaultTimeout(PATIENCE_MS);
  const thrown = [];
  page.on("pageerror", (error) => thrown.push(error.stack));
  t.after(async () => {
    await page.close();
    assert.deepEqual(thrown, []);
  });
  return page;
}

/** Opens the pane outside Excel. Office.js comes from the npm package, or not at all. */
export async function openInBrowser(t, { officeJs = false, prepare } = {}) {
  const page = await newPage(t);
  await page.route(`${CDN}**`, (route) => {
    if (!officeJs) return route.abort();
    return route.fulfill({ path: fileURLToPath(new URL(route.request().url().slice(CDN.length), OFFICE_JS)) });
  });
  await prepare?.(page);
  await page.goto(`${server.url}/taskpane.html`);
  return page;
}

/** Opens the pane under Office.js and the stand-in for Excel. A call is [name, ...args]. */
export async function openInExcel(t, { fakeClock = false } = {}) {
  const prepare = async (blank) => {
    if (fakeClock) await blank.clock.install();
    await blank.addInitScript({ path: fileURLToPath(import.meta.resolve("./host.js")) });
  };
  const page = await openInBrowser(t, { officeJs: true, prepare });
  await page.waitForFunction(() => window.excel.ready && document.body.classList.contains("in-excel"));
  // Playwright passes one long text far faster than many small values.
  const start = (calls) => page.evaluate((text) => window.excel.start(JSON.parse(text)), JSON.stringify(calls));
  const results = async (ids) => JSON.parse(await page.evaluate((list) => window.excel.results(list).then(JSON.stringify), ids));
  return {
    page,
    start,
    results,
    calculate: async (...calls) => results(await start(calls)),
    cancel: (ids) => page.evaluate((list) => window.excel.cancel(list), ids),
    select: (cells) => page.evaluate((rows) => (window.excel.selection = rows), cells),
  };
}

export async function until(what, done) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await done()); await sleep(20)) {
    assert.ok(Date.now() < deadline, `gave up waiting until ${what}`);
  }
}

/** Waits until an element that selector finds is visible and holds text. */
export function see(page, selector, text) {
  return page.locator(selector, { hasText: text }).first().waitFor();
}

/** Returns calls that would keep the server busy for minutes. */
export function backlog() {
  const tenors = [[1, 3, 5, 7, 10]];
  return Array.from({ length: 3000 }, (_, i) => ["CALIBRATE_CURVE", "cgmy", tenors, [[42, 79, 108 + i / 1000, 124, 135]], 0.03, null, null]);
}

export function untilBacklogArrives() {
  return until("the server has the backlog", async () => (await server.pending()) > 500);
}
