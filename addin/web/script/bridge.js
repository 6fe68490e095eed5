// The client's end of the bridge: one socket, opened on demand, on which every
// call settles. docs/bridge.md describes the protocol.

/* global catalog */
/* exported bridge */

/**
 * @typedef {object} PendingCall
 * @property {string} request the message, kept for resending
 * @property {(result: Value) => void} resolve
 * @property {number} deadline on the clock of performance.now()
 * @property {boolean} sent whether the open socket has it
 * @property {number} losses how many sockets have closed with it unanswered
 */

/** Fires "change" when its state or its number of pending calls changes. */
class Bridge extends EventTarget {
  /** The pace of heartbeats and deadline checks. */
  static TICK_MS = 1000;
  /** Ticks without a message after which a socket is taken for dead. */
  static SILENT_TICKS = 6;
  /** How long calls wait for a server that has gone to come back. */
  static GRACE_MS = 6000;
  static RETRY_MS = 250;
  static CONNECT_MS = 3000;
  /** A little over the server's own limits on waiting and running. */
  static DEADLINE_MS = 11 * 60_000;
  /** A call that is lost this often may be what stops the server. */
  static MAX_LOSSES = 4;
  /** The JSON-RPC error that asks for a call to be sent again later. */
  static BUSY = -32000;

  static NOT_RUNNING =
    `levysheet is not running at ${location.origin}. Start it with "levysheet serve", ` +
    'then recalculate with Ctrl+Alt+F9. If it is running, "levysheet doctor" finds the fault.';

  /** @type {"idle" | "connecting" | "connected" | "down"} */
  state = "idle";
  /** @type {ServerStatus | undefined} */
  status;

  /** @type {Map<number, PendingCall>} */
  #calls = new Map();
  #lastId = 0;
  /** @type {WebSocket | undefined} set only while it is open */
  #socket;
  #connecting = false;
  #silentTicks = 0;

  constructor() {
    super();
    setInterval(() => this.#tick(), Bridge.TICK_MS);
  }

  get pending() {
    return this.#calls.size;
  }

  /**
   * Calls a cell function. The result always arrives, if only as an error cell.
   * @param {string} method
   * @param {Value[]} params
   * @returns {{result: Promise<Value>, cancel: () => void}}
   */
  call(method, params) {
    const id = ++this.#lastId;
    const request = JSON.stringify({ jsonrpc: "2.0", id, method, params });
    /** @type {Promise<Value>} */
    const result = new Promise((resolve) => {
      if (Bridge.#tooLarge(request)) {
        const limit = catalog.MaxMessageBytes / 2 ** 20;
        resolve({ error: "#VALUE!", message: `the arguments are over the limit of ${limit} MiB; select only the filled cells` });
        return;
      }
      const call = { request, resolve, deadline: performance.now() + Bridge.DEADLINE_MS, sent: false, losses: 0 };
      this.#calls.set(id, call);
      this.#send(call);
      this.#changed();
      this.connect();
    });
    return { result, cancel: () => this.#abandon(id, "the call was cancelled; recalculate the cell") };
  }

  /**
   * Opens the socket unless it is open. A server that is already known to be
   * down gets one try, so that each level of a chain of formulas does not wait anew.
   */
  async connect() {
    if (this.#socket || this.#connecting) return;
    this.#connecting = true;
    const giveUp = performance.now() + (this.state === "down" ? 0 : Bridge.GRACE_MS);
    if (this.state !== "down") this.#enter("connecting");
    let socket = await this.#open();
    while (!socket && performance.now() < giveUp) {
      await Bridge.#pause();
      socket = await this.#open();
    }
    this.#connecting = false;
    if (socket) {
      this.#adopt(socket);
      return;
    }
    for (const id of this.#calls.keys()) this.#settle(id, { error: "#N/A", message: Bridge.NOT_RUNNING });
    this.#enter("down");
  }

  /**
   * Tries once to connect. /status is asked first because browsers delay new
   * sockets, by seconds, after a run of failed ones.
   * @returns {Promise<WebSocket | undefined>}
   */
  async #open() {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), Bridge.CONNECT_MS);
    try {
      this.status = await (await fetch("/status", { signal: timeout.signal })).json();
      const socket = new WebSocket(`wss://${location.host}/ws`);
      timeout.signal.onabort = () => socket.close();
      return await new Promise((resolve) => {
        socket.onopen = () => resolve(socket);
        socket.onclose = () => resolve(undefined);
      });
    } catch {
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  /** @param {WebSocket} socket */
  #adopt(socket) {
    this.#socket = socket;
    this.#silentTicks = 0;
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => this.#lose(socket);
    for (const call of this.#calls.values()) this.#send(call);
    this.#enter("connected");
  }

  /**
   * Drops a socket that has closed or fallen silent, and looks for the server again.
   * @param {WebSocket} socket
   */
  #lose(socket) {
    socket.onmessage = socket.onclose = null;
    socket.close();
    this.#socket = undefined;
    for (const [id, call] of this.#calls) {
      if (call.sent && ++call.losses >= Bridge.MAX_LOSSES) {
        const message = `the connection to levysheet broke ${call.losses} times during this call; recalculate the cell`;
        this.#settle(id, { error: "#N/A", message });
      }
      call.sent = false;
    }
    this.#enter("connecting");
    Bridge.#pause().then(() => this.connect());
  }

  /** @param {PendingCall} call */
  #send(call) {
    if (call.sent || this.#socket?.readyState !== WebSocket.OPEN) return;
    this.#socket.send(call.request);
    call.sent = true;
  }

  /** @param {{id: number, result: Value, error?: {code: number, message: string}}} reply */
  #receive({ id, result, error }) {
    this.#silentTicks = 0;
    const call = this.#calls.get(id);
    if (!call) return; // a heartbeat, or a call that was cancelled
    if (error?.code === Bridge.BUSY) {
      call.sent = false; // the next tick sends it again
    } else {
      this.#settle(id, error ? { error: "#VALUE!", message: error.message } : result);
    }
  }

  /** Silence is counted in ticks, not time, so a computer's sleep is not taken for it. */
  #tick() {
    const now = performance.now();
    for (const [id, call] of this.#calls) {
      if (now > call.deadline) this.#abandon(id, "the call ran past its deadline; recalculate the cell");
      else this.#send(call);
    }
    if (!this.#socket) return;
    if (++this.#silentTicks > Bridge.SILENT_TICKS) this.#lose(this.#socket);
    else this.#socket.send('{"jsonrpc":"2.0","id":0,"method":"$/ping"}');
  }

  /**
   * Settles a call as #N/A, and stops the server's work on it.
   * @param {number} id
   * @param {string} message
   */
  #abandon(id, message) {
    if (this.#calls.get(id)?.sent) {
      this.#socket?.send(JSON.stringify({ jsonrpc: "2.0", method: "$/cancelRequest", params: { id } }));
    }
    this.#settle(id, { error: "#N/A", message });
  }

  /**
   * @param {number} id
   * @param {Value} result
   */
  #settle(id, result) {
    this.#calls.get(id)?.resolve(result);
    this.#calls.delete(id);
    this.#changed();
  }

  /** @param {Bridge["state"]} state */
  #enter(state) {
    this.state = state;
    this.#changed();
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }

  /** @returns {Promise<void>} */
  static #pause() {
    return new Promise((resolve) => setTimeout(resolve, Bridge.RETRY_MS));
  }

  /** @param {string} request */
  static #tooLarge(request) {
    const mostBytesPerUnit = 3; // in UTF-8, which spares nearly every call the encoding
    return (
      request.length * mostBytesPerUnit > catalog.MaxMessageBytes &&
      new TextEncoder().encode(request).length > catalog.MaxMessageBytes
    );
  }
}

const bridge = new Bridge();
