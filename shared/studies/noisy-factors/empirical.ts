import type { EmpiricalCase, EmpiricalTables } from "../../study/study.js";
import { FRENCH_FILES, FRENCH_FLAGS, REVISED } from "../common/french-library.js";
import published from "./figures/published-empirical.csv?raw";

function row(title: string, use: string, scaling?: EmpiricalCase["flags"]["options"]): EmpiricalCase {
  // A scaled model needs one more quarter, for the lag of cay.
  const [from, periods] = scaling ? ["1963-04", 142] : ["1963-07", 141];
  const options = { "instrument-constant": 100, ...(scaling && { "scale-by": "cay", ...scaling }) };
  return {
    title,
    flags: { use, frequency: "quarterly", from, to: "1998-09", options },
    size: { portfolios: 25, periods },
  };
}

/** The three rows in which cay scales a model. */
function scaledRows(table: number, first: number, model: string, use: string): Record<string, EmpiricalCase> {
  return {
    [`${table}/row-${first}`]: row(`${model}, scaled by cay`, use, {}),
    [`${table}/row-${first + 1}`]: row(`${model}, scaled, with cay unpriced`, use, { unpriced: "lag-cay" }),
    [`${table}/row-${first + 1}-prime`]: row(`${model}, scaled, without cay itself`, use, { "no-level": true }),
  };
}

export const empirical: EmpiricalTables = {
  download:
    `${FRENCH_FILES} They give rows 1 and 3 of Table 3. The other rows need one more --factors file, with the quarterly ` +
    "series of Lettau and Ludvigson (2001) in percent: cay, dc (consumption growth) and dy (labour income growth).",
  example: FRENCH_FLAGS,
  caveat: `${REVISED} On revised cay, consumption and income, even the signs of premia differ from the printed ones.`,
  titles: { 3: "The CAPM and its extensions", 4: "The consumption CAPM" },
  cases: {
    "3/row-1": row("the CAPM", "Mkt-RF"),
    "3/row-2": row("the CAPM with labour income", "Mkt-RF,dy"),
    "3/row-3": row("three factors", "Mkt-RF,SMB,HML"),
    ...scaledRows(3, 4, "the CAPM", "Mkt-RF"),
    ...scaledRows(3, 6, "the CAPM with labour income", "Mkt-RF,dy"),
    "4/row-1": row("consumption growth", "dc"),
    ...scaledRows(4, 2, "consumption growth", "dc"),
  },
  published,
};
