import type { EmpiricalTables } from "../../study/study.js";
import published from "./figures/published-empirical.csv?raw";

export const empirical: EmpiricalTables = {
  download:
    "Mitchell Petersen's test panel comes with R's sandwich package. To save it, run in R: " +
    'data(PetersenCL, package = "sandwich"); write.csv(PetersenCL, "petersen.csv", row.names = FALSE)',
  example: "--data petersen.csv",
  caveat: "Froot (1989) has no application. These figures are those of Petersen (2009), for his test panel.",
  titles: { "petersen-2009": "Standard errors" },
  cases: { "petersen-firm": { title: "clustered by firm", flags: { options: { y: "y", x: "x", cluster: "firm" } } } },
  published,
};
