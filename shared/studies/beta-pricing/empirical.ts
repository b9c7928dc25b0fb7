import type { EmpiricalTables } from "../../study/study.js";
import { FRENCH_FILES, FRENCH_FLAGS, REVISED } from "../common/french-library.js";
import published from "./figures/published-empirical.csv?raw";

export const empirical: EmpiricalTables = {
  download: FRENCH_FILES,
  example: FRENCH_FLAGS,
  caveat: REVISED,
  titles: { 12: "Risk premia", 13: "Specification tests" },
  cases: {
    "paper-three-factor": {
      title: "three factors, 1964 to 2003",
      flags: { use: "Mkt-RF,SMB,HML", riskFree: "RF", from: "1964-01", to: "2003-12" },
      size: { portfolios: 25, periods: 480 },
    },
  },
  published,
};
