// Binds each function in the catalog to Excel, and keeps a journal of the
// cells' calls for the task pane.

/* global bridge, catalog, dateSystem */
/* exported isError, journal */

/**
 * @param {Value} value
 * @returns {value is CellError}
 */
function isError(value) {
  return typeof value === "object" && value !== null && "error" in value;
}

/** What the pane shows of past calls. Fires "change" when failures changes. */
class Journal extends EventTarget {
  static MAX_FAILURES = 50;
  static MAX_CALIBRATIONS = 2000;
  static MAX_ARGUMENT_LENGTH = 200;

  /** @type {Map<string, Failure>} oldest first, one for each function and message */
  failures = new Map();
  /** @type {Map<string, {tenors: Value, spreads: Value}>} the quotes behind each curve */
  calibrations = new Map();

  /**
   * @param {string} name
   * @param {Value[]} args
   * @param {Value} result
   */
  record(name, args, result) {
    const failed = Array.isArray(result) ? result.flat().find(isError) : result;
    if (failed !== undefined && isError(failed)) {
      const key = `${name} ${failed.message}`;
      const count = (this.failures.get(key)?.count ?? 0) + 1;
      const failure = { ...failed, name, args: Journal.#describe(args), count, time: new Date() };
      Journal.#remember(this.failures, key, failure, Journal.MAX_FAILURES);
      this.dispatchEvent(new Event("change"));
    } else if (name === "CALIBRATE_CURVE" && typeof result === "string") {
      Journal.#remember(this.calibrations, result, { tenors: args[1], spreads: args[2] }, Journal.MAX_CALIBRATIONS);
    }
  }

  clear() {
    this.failures.clear();
    this.dispatchEvent(new Event("change"));
  }

  /**
   * Makes key the newest entry of map, and drops the oldest beyond limit.
   * @template T
   * @param {Map<string, T>} map
   * @param {string} key
   * @param {T} value
   * @param {number} limit
   */
  static #remember(map, key, value, limit) {
    map.delete(key);
    map.set(key, value);
    const [oldest] = map.keys();
    if (map.size > limit) map.delete(oldest);
  }

  /** @param {Value[]} args */
  static #describe(args) {
    const words = args.map((arg) => {
      if (Array.isArray(arg)) return `${arg.length}×${arg[0]?.length} range`;
      if (isError(arg)) return arg.error;
      const text = arg === null ? "" : JSON.stringify(arg);
      return text.length > Journal.MAX_ARGUMENT_LENGTH ? `${text.slice(0, Journal.MAX_ARGUMENT_LENGTH)}…` : text;
    });
    return words.join(", ").replace(/(, )+$/, "");
  }
}

const journal = new Journal();

/**
 * Encodes an argument from Excel for the bridge. A range of one cell is that cell.
 * @param {unknown} arg
 * @returns {Value}
 */
function fromExcel(arg) {
  if (!Array.isArray(arg)) return cellFromExcel(arg);
  const rows = arg.map((row) => [row].flat().map(cellFromExcel));
  return rows.length === 1 && rows[0].length === 1 ? rows[0][0] : rows;
}

/**
 * @param {unknown} cell
 * @returns {Cell}
 */
function cellFromExcel(cell) {
  if (cell === null || cell === undefined) return null;
  if (typeof cell === "string" || typeof cell === "boolean") return cell;
  if (typeof cell === "number") return Number.isFinite(cell) ? cell : { error: "#NUM!", message: "" }; // JSON would make it a blank
  return { error: cell instanceof CustomFunctions.Error ? cell.code : "#VALUE!", message: "" };
}

/**
 * @param {Cell} cell
 * @returns {number | string | boolean | CustomFunctions.Error}
 */
function cellToExcel(cell) {
  if (!isError(cell)) return cell ?? ""; // Excel would show null as 0
  return new CustomFunctions.Error(/** @type {CustomFunctions.ErrorCode} */ (cell.error), cell.message);
}

/**
 * Returns the function that Excel calls. Its last argument is the invocation.
 * @param {string} name
 */
function cellFunction(name) {
  return async (/** @type {unknown[]} */ ...given) => {
    const invocation = /** @type {CustomFunctions.CancelableInvocation} */ (given.pop());
    const args = given.map(fromExcel);
    const call = bridge.call(name, args);
    let wanted = true;
    invocation.onCanceled = () => {
      wanted = false;
      call.cancel();
    };
    const result = (await dateSystem.misreads(name, args)) ? dateSystem.refusal : await call.result;
    if (wanted) journal.record(name, args, result);
    if (isError(result)) throw cellToExcel(result);
    return (Array.isArray(result) ? result : [[result]]).map((row) => row.map(cellToExcel));
  };
}

if (typeof CustomFunctions !== "undefined") {
  for (const { Name } of catalog.Functions) CustomFunctions.associate(Name, cellFunction(Name));
}
