// The baseline that models are compared with: least squares with an intercept, on 1 to 8 lags of the outputs and 1 to 10
// of the drives. The pair is chosen by the free run over the last 30% of the log, and fitted again on all of it.

/** @typedef {Record<string, ArrayLike<number>>} Log */

/** Solves the normal equations, whose right sides follow the matrix in each row. @param {number[][]} rows */
function solve(rows) {
  for (const [pivot, own] of rows.entries()) {
    own[pivot] *= 1 + 1e-12;
    for (const other of rows.filter((row) => row !== own)) {
      const factor = other[pivot] / own[pivot];
      own.forEach((entry, index) => (other[index] -= factor * entry));
    }
  }
  return rows.map((row, pivot) => row.slice(rows.length).map((entry) => entry / row[pivot]));
}

/**
 * Returns the function that gives each output's RMSE in a free run of a log, from a row on.
 * @param {Log} log
 * @param {number} end The rows before it are fitted.
 * @param {{ outputs: string[], drives: string[], lags: number[] }} structure
 */
function leastSquares(log, end, { outputs, drives, lags }) {
  const reads = [outputs, drives].flatMap((names, kind) =>
    names.flatMap((name) => Array.from({ length: lags[kind] }, (_, age) => ({ name, age }))),
  );
  const terms = (/** @type {Log} */ from, /** @type {number} */ row) => [
    1,
    ...reads.map(({ name, age }) => from[name][row - 1 - age]),
  ];
  const sums = terms(log, 0).map(() => Array(1 + reads.length + outputs.length).fill(0));
  for (let row = Math.max(...lags); row < end; row++) {
    const all = [...terms(log, row), ...outputs.map((name) => log[name][row])];
    sums.forEach((sum, i) => all.forEach((value, j) => (sum[j] += all[i] * value)));
  }
  const weights = solve(sums);
  return (/** @type {Log} */ other, /** @type {number} */ first) => {
    const own = Object.fromEntries(outputs.map((name) => [name, Array.from(other[name])]));
    const run = { ...other, ...own };
    const rows = other[outputs[0]].length;
    const squares = outputs.map(() => 0);
    for (let row = first; row < rows; row++) {
      const x = terms(run, row);
      for (const [output, name] of outputs.entries()) {
        own[name][row] = x.reduce((sum, value, term) => sum + weights[term][output] * value, 0);
        squares[output] += (own[name][row] - other[name][row]) ** 2;
      }
    }
    return squares.map((sum) => Math.sqrt(sum / (rows - first)));
  };
}

/**
 * @param {Log} log
 * @param {string[]} outputs
 * @param {string[]} drives
 */
export function fitArx(log, outputs, drives) {
  const rows = log[outputs[0]].length;
  const split = Math.floor(0.7 * rows);
  let best = { error: Infinity, lags: [1, 1] };
  for (let pair = 0; pair < 80; pair++) {
    const lags = [1 + Math.floor(pair / 10), 1 + (pair % 10)];
    const error = Math.hypot(...leastSquares(log, split, { outputs, drives, lags })(log, split));
    if (error < best.error) best = { error, lags };
  }
  return leastSquares(log, rows, { outputs, drives, lags: best.lags });
}
