// The built program, with its settings in a temporary home.

import { spawn, spawnSync } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:https";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";

const program = process.env.LEVYSHEET;

export class Server {
  #port = "0";
  #process;

  constructor() {
    process.on("exit", () => this.#process?.kill("SIGKILL"));
  }

  /** Starts it unless it is running: on a free port at first, and then on the same one. */
  async start() {
    if (this.#process) return;
    this.#process = spawn(program, ["serve", "--port", this.#port], { stdio: ["ignore", "pipe", "ignore"] });
    for await (const line of createInterface(this.#process.stdout)) {
      this.url = line;
      this.#port = new URL(line).port;
      this.certificate = readFileSync(process.env.CERTIFICATE);
      return;
    }
    throw new Error("serve stopped before it printed its URL");
  }

  async kill() {
    const dying = this.#process;
    this.#process = undefined;
    if (dying?.kill("SIGKILL")) await once(dying, "exit");
  }

  /** Leaves its sockets open, but unanswered. */
  freeze() {
    this.#process.kill("SIGSTOP");
  }

  /** How many calculations it has waiting or running. */
  async pending() {
    const [response] = await once(get(`${this.url}/status`, { ca: this.certificate, agent: false }), "response");
    return (await json(response)).pending;
  }

  /** The hash of its public key, as Chromium names one to trust. */
  get keyHash() {
    const key = new X509Certificate(this.certificate).publicKey.export({ type: "spki", format: "der" });
    return createHash("sha256").update(key).digest("base64");
  }
}

/** Returns the results of formulas offline, as a cell gets them: an error, or rows. */
export function calc(...formulas) {
  const { stdout } = spawnSync(program, ["calc", "--json"], { input: formulas.join("\n"), encoding: "utf8" });
  const results = stdout.trim().split("\n").map((line) => JSON.parse(line));
  return results.map((result) => (Array.isArray(result) || result.error ? result : [[result]]));
}
