// The matrix A, whose rows combine differences of betas into proxies for the loadings on the missing factors.
import { InputError } from "../../errors.js";
import { independentColumns, Matrix } from "../../numerics/index.js";
import { counted, listed } from "../../wording.js";
import { type Parameter, parseNumber } from "../../study/parameters.js";

const WORDS = ["average", "none"];

function rowsOf(text: string): number[][] {
  return text.split("/").map((row) => row.split(":").map((entry) => parseNumber(entry) ?? NaN));
}

export const proxyParameter: Parameter<string> = {
  description: "four-split's matrix A: a row of weights on the factors for each missing factor",
  allowed: "average, none, or rows of numbers such as 1:0:0/0:1:1",
  default: "average",
  words: WORDS,
  parse(given) {
    const text = String(given).trim().toLowerCase();
    if (WORDS.includes(text)) return text;
    const rows = rowsOf(text);
    return rows.flat().some(Number.isNaN) ? undefined : rows.map((row) => row.join(":")).join("/");
  },
};

export function proxyMatrix(proxy: string, factors: readonly string[]): Matrix {
  const K = factors.length;
  if (proxy === "none") return Matrix.zeros(0, K);
  if (proxy === "average") return Matrix.filled(1, K, 1 / K);
  const rows = rowsOf(proxy);
  const misfit = rows.findIndex((row) => row.length !== K);
  if (misfit >= 0) {
    throw new InputError(
      `proxy = ${proxy}: row ${misfit + 1} has ${counted(rows[misfit].length, "number")}. ` +
        `Give each row ${K}, one for each of ${listed(factors)}.`,
    );
  }
  // A row's scale changes no premium, so each is divided by its largest weight, which prevents overflow.
  const columns = Matrix.fromColumns(
    rows.map((row) => row.map((weight) => weight / (Math.max(...row.map(Math.abs)) || 1))),
  );
  const [dependent] = independentColumns(columns).dependent;
  if (dependent !== undefined) {
    throw new InputError(
      `proxy = ${proxy}: row ${dependent + 1} is zero or a combination of the rows before it. ` +
        `Give at most ${counted(K, "independent row")}, or none.`,
    );
  }
  return columns.transposed();
}

/** The A of four-split2, (0, 1, 0, ...), which needs two factors. */
export function secondFactorProxy(K: number): Matrix {
  return Matrix.identity(K).rowRange(1, 2);
}

export const NO_SECOND_FACTOR = "its proxy is the second factor's betas, and K = 1";
