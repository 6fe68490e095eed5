// Reads what is typed, pasted or selected for the Curve tab.

/**
 * @typedef {object} Quote
 * @property {string | number} tenor as it was given, for the server to read
 * @property {number} years where the chart puts it
 * @property {number} spread in bp
 */

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const TENOR = /^(\d+\.?\d*|\.\d+)\s*([dwmy]?)$/i;
/** @type {Record<string, number>} */
const PER_YEAR = { d: 365, w: 365 / 7, m: 12, y: 1, "": 1 };
/** A larger number is a date, or a spread in the wrong place. */
const MAX_YEARS = 100;

/**
 * Whether text is a curve, such as "hazard h=0.01 rate=0.03", and not quotes.
 * @param {string} text
 */
export function isCurve(text) {
  return /^\s*\w+\s+\w+\s*=/.test(text);
}

/**
 * Reads 0.03 or 3%. Other text is returned, for the server to refuse by name.
 * @param {string} text
 */
export function parseFraction(text) {
  const digits = text.trim().replace(/\s*%$/, "");
  if (!NUMBER.test(digits)) return text;
  // Rounding gives the number that a cell formatted in % holds.
  return text.includes("%") ? Number((Number(digits) / 100).toPrecision(15)) : Number(digits);
}

/**
 * Returns a tenor in years, or NaN.
 * @param {Cell} tenor
 */
function yearsOf(tenor) {
  const [, count, unit] = TENOR.exec(String(tenor).trim()) ?? [];
  const years = Number(count) / PER_YEAR[unit?.toLowerCase()];
  return years <= MAX_YEARS ? years : NaN;
}

/**
 * Pairs tenors with spreads. A blank or zero spread is a missing quote.
 * @param {Cell[]} tenors
 * @param {Cell[]} spreads
 * @returns {Quote[]}
 */
export function pairQuotes(tenors, spreads) {
  return spreads.flatMap((cell, i) => {
    const spread = String(cell ?? "").trim();
    if (Number(spread) === 0) return [];
    const tenor = String(tenors[i] ?? "").trim();
    const years = yearsOf(tenor);
    if (Number.isNaN(years)) throw new Error(`"${tenor}" is not a tenor. Give years, or a tenor such as 6M or 5Y.`);
    if (!NUMBER.test(spread)) throw new Error(`The ${tenor} spread is "${spread}". Give a plain number of bp, such as 1250.5.`);
    return [{ tenor: NUMBER.test(tenor) ? years : tenor, years, spread: Number(spread) }];
  });
}

/**
 * Splits text into cells, by the first separator that it holds. So a comma in
 * "5Y 1,250" or "5Y;12,5" stays in its number, to be refused and not misread.
 * @param {string} text
 */
function splitCells(text) {
  const lines = text.split(/\r\n?|\n/).filter((line) => /[^\s;,]/.test(line)).map((line) => line.replace(/^ +| +$/g, ""));
  const figures = lines.filter((line) => /\d/.test(line)).join("\n"); // a heading may hold anything
  const separator = [/\t/, /;/, /, +/, / +/].find((pattern) => pattern.test(figures)) ?? /,/;
  return lines.map((line) => line.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")));
}

/** @param {string[]} cells */
function areLabels(cells) {
  return cells.every((cell) => !NUMBER.test(cell) && !TENOR.test(cell));
}

/** @param {string[]} cells */
function areTenors(cells) {
  return cells.every((cell) => cell === "" || !Number.isNaN(yearsOf(cell)));
}

/**
 * Reads tenors and spreads in two columns or two rows, with or without headings.
 * @param {string} text
 * @returns {Quote[]}
 */
export function parseQuotes(text) {
  let rows = splitCells(text);
  const column = (/** @type {number} */ i) => rows.map((row) => row[i] ?? "");
  while (rows.length > 0 && areLabels(rows[0])) rows = rows.slice(1);
  if (rows.length > 0 && areLabels(column(0))) rows = rows.map((row) => row.slice(1));

  const width = Math.max(0, ...rows.map((row) => row.findLastIndex((cell) => cell !== "") + 1));
  // Two by two could be either way round: it is two rows only if the first is marked as tenors.
  const inRows = rows.length === 2 && (width !== 2 || !NUMBER.test(rows[0][1] ?? "0") && areTenors(rows[0]));
  if (!inRows && width !== 2) throw new Error("Give tenors and spreads in two columns or two rows, or the text of a curve.");
  const quotes = inRows ? pairQuotes(rows[0], rows[1]) : pairQuotes(column(0), column(1));
  if (quotes.length === 0) throw new Error("There are no spreads. Give them in bp, beside or below their tenors.");
  return quotes;
}
