import type { EmpiricalCase, EmpiricalTables } from "../../study/study.js";
import { FRENCH_FILES, FRENCH_FLAGS, REVISED } from "../common/french-library.js";
import published from "./figures/published-empirical.csv?raw";

function bootstrapOf(title: string, assets?: string): EmpiricalCase {
  const options = { versus: "Mkt-RF,SMB,HML", null: "zero-loadings" };
  return {
    title,
    command: "bootstrap",
    flags: { use: "Mkt-RF", riskFree: "RF", from: "1979-01", to: "2014-12", assets, options },
    size: { portfolios: 25, periods: 432 },
  };
}

export const empirical: EmpiricalTables = {
  download: FRENCH_FILES,
  example: FRENCH_FLAGS,
  caveat: REVISED,
  titles: { "section-5": "The CAPM against three factors", "footnote-5": "The CAPM against three factors" },
  cases: {
    "paper-diagonal": bootstrapOf("the five diagonal portfolios", "1,7,13,19,25"),
    "paper-all-25": bootstrapOf("all 25 portfolios"),
  },
  published,
};
