import type { EmpiricalCase, EmpiricalTables } from "../../study/study.js";
import { FRENCH_FILES, FRENCH_FLAGS, REVISED } from "../common/french-library.js";
import published from "./figures/published-empirical.csv?raw";

function quarterly(use: string): EmpiricalCase {
  return {
    title: `25 portfolios on ${use.replaceAll(",", ", ")}`,
    flags: { use, frequency: "quarterly", from: "1963-07", to: "2015-09" },
    size: { portfolios: 25, periods: 209 },
  };
}

/** The paper does not list its 44 industries. These 43 lack Hlth, which starts late, and the four financial ones. */
function industries(use: string): EmpiricalCase {
  return {
    title: `43 industries on ${use.replaceAll(",", ", ")}`,
    flags: { use, assets: "1-10,12-43,48", from: "1964-07", to: "2009-12" },
    size: { portfolios: 48, periods: 546 },
  };
}

export const empirical: EmpiricalTables = {
  download:
    `${FRENCH_FILES} They give experiments 1 and 2. For 4 and 5, add "48 Industry Portfolios" and "Momentum Factor (Mom)". ` +
    "Experiment 3 needs one more --factors file, with the quarterly cay of Lettau and Ludvigson (2001), not in percent.",
  example: `${FRENCH_FLAGS} --returns 48_Industry_Portfolios_CSV.zip --factors F-F_Momentum_Factor_CSV.zip`,
  caveat:
    `${REVISED} The paper adds up each quarter's monthly returns and takes French's quarterly benchmark factors. ` +
    "Monthly files are compounded instead, so give quarterly files of that kind to match experiments 1 and 2 closely.",
  titles: { "2a": "Betas", "2b": "Principal components of the residuals", "2c": "Risk premia" },
  cases: {
    "paper-1": quarterly("Mkt-RF,SMB,HML"),
    "paper-2": quarterly("Mkt-RF,HML"),
    "paper-3": quarterly("Mkt-RF,HML,cay"),
    "paper-4": industries("Mkt-RF,SMB,HML"),
    "paper-5": industries("Mkt-RF,SMB,HML,Mom"),
  },
  published,
};
