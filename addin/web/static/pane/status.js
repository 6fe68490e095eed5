// The masthead: the connection, the pending calls, and anything to be done.

import { byId, drawOnChange, messageOf, setText } from "./dom.js";
import { recalculate } from "./excel.js";

const STATE_NAMES = { idle: "Idle", connecting: "Connecting…", connected: "Connected", down: "Not running" };
const LOOK_AGAIN_MS = 2000;

/** Whether cells hold #N/A only because the server was down. */
function cellsAreStranded() {
  return [...journal.failures.values()].some((failure) => failure.message === Bridge.NOT_RUNNING);
}

/** Returns what the user should do, or "". */
function advice() {
  const { state, status } = bridge;
  if (state === "down") return 'The server is not running. Start it with "levysheet serve"; this pane will reconnect.';
  if (state !== "connected" || !status) return "";
  if (cellsAreStranded()) return "The server is back. Cells that were calculated without it still show #N/A.";
  if (status.manifest_version !== catalog.ManifestVersion) {
    return `The server's functions have changed. Run "levysheet install", then restart Excel.`;
  }
  if (status.certificate_due) return `The certificate expires on ${status.certificate_expires}. Run "levysheet install" to renew it.`;
  return "";
}

function draw() {
  setText(byId("state"), STATE_NAMES[bridge.state]);
  byId("state").dataset.state = bridge.state;
  setText(byId("pending"), bridge.pending ? `${bridge.pending.toLocaleString("en")} pending` : "");
  setText(byId("version"), `Version ${bridge.status?.version ?? catalog.Version}`);
  const text = advice();
  setText(byId("notice-text"), text);
  byId("notice").hidden = !text;
  byId("recalculate").hidden = bridge.state !== "connected" || !cellsAreStranded();
}

export function startStatus() {
  drawOnChange(bridge, draw);
  drawOnChange(journal, draw);
  byId("recalculate").onclick = () => {
    journal.clear(); // whatever still fails will be listed again
    recalculate().catch((problem) => {
      setText(byId("notice-text"), `${messageOf(problem)} Press Ctrl+Alt+F9 to recalculate.`);
      byId("notice").hidden = false;
    });
  };
  const connectIfSeen = () => document.hidden || bridge.connect();
  connectIfSeen();
  setInterval(connectIfSeen, LOOK_AGAIN_MS);
}
