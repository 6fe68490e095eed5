// All that the pane does to a workbook.

const MAX_SELECTED_CELLS = 400;

/** Resolves to whether the page is inside Excel, and not a plain browser. */
export async function inExcel() {
  return typeof Office !== "undefined" && Boolean((await Office.onReady()).host);
}

/**
 * Returns the values of the selected cells.
 * @returns {Promise<Cell[][]>}
 */
export function readSelection() {
  return Excel.run(async (context) => {
    const range = context.workbook.getSelectedRange().load("cellCount");
    await context.sync();
    if (range.cellCount < 0 || range.cellCount > MAX_SELECTED_CELLS) { // it is -1 for a huge range
      throw new Error("Too many cells are selected. Select one curve, or just the tenors and spreads.");
    }
    range.load("values");
    await context.sync();
    return range.values;
  });
}

/**
 * Puts a formula in the active cell, and returns its address. It overwrites
 * nothing, since an add-in's change cannot always be undone.
 * @param {string} formula
 * @returns {Promise<string>}
 */
export function insertFormula(formula) {
  return Excel.run(async (context) => {
    const cell = context.workbook.getActiveCell().load(["address", "formulas", "values"]);
    await context.sync();
    if (cell.formulas[0][0] !== "" || cell.values[0][0] !== "") {
      throw new Error(`${cell.address} is not empty. Select an empty cell.`);
    }
    cell.formulas = [[formula]];
    await context.sync();
    return cell.address;
  });
}

/** Recalculates every formula, as Ctrl+Alt+F9 does. */
export function recalculate() {
  return Excel.run((context) => {
    context.workbook.application.calculate(Excel.CalculationType.full);
    return context.sync();
  });
}
