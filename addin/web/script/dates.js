// Our functions number days from 1900. A cell does not say that it is a date,
// so in a workbook that numbers them from 1904 a trade would be priced four
// years early. Calls that involve dates are refused there.

/* global catalog */
/* exported dateSystem */

class DateSystem {
  /** The number of 1 January 2000 in a workbook of 1904 dates. */
  static MILLENNIUM_FROM_1904 = 35064;
  static ASK_AGAIN_MS = 5000;
  /** Excel does not answer while a cell is being edited, and then its last answer stands. */
  static PATIENCE_MS = 1000;

  /** @type {CellError} */
  refusal = {
    error: "#VALUE!",
    message: 'this workbook numbers its dates from 1904; turn off "Use 1904 date system" in Excel\'s options and enter the dates again, or use levysheet recalc',
  };

  #datedFunctions = new Set(catalog.Functions.filter(({ Args }) => Args.some(({ Name }) => Name === "trade_date")).map(({ Name }) => Name));
  #from1904 = false;
  #askedAt = -Infinity;
  /** @type {Promise<unknown>} */
  #answered = Promise.resolve();

  /**
   * Resolves to whether a call would misread dates. Only one with a trade date takes any.
   * @param {string} name
   * @param {Value[]} args
   */
  async misreads(name, args) {
    const dated = this.#datedFunctions.has(name) || args.flat(2).some((cell) => typeof cell === "string" && /trade_date/i.test(cell));
    if (!dated) return false;
    if (performance.now() - this.#askedAt > DateSystem.ASK_AGAIN_MS) {
      this.#askedAt = performance.now();
      const patience = new Promise((resolve) => setTimeout(resolve, DateSystem.PATIENCE_MS));
      this.#answered = Promise.race([this.#ask().catch(console.warn), patience]);
    }
    await this.#answered;
    return this.#from1904;
  }

  async #ask() {
    await Excel.run(async (context) => {
      const millennium = context.workbook.functions.date(2000, 1, 1).load("value");
      await context.sync();
      this.#from1904 = millennium.value === DateSystem.MILLENNIUM_FROM_1904;
    });
  }
}

const dateSystem = new DateSystem();
