import type { DataSource } from "../../data/source.js";
import { choice, file, integer, real, type ValuesOf } from "../../study/parameters.js";

function readColumns(...numbers: string[]): (path: string, source: DataSource) => Promise<number[][]> {
  return async (path, source) => (await source.records(path, { numbers })).numbers.values;
}

export const degree = integer({
  description: "the highest power among the polynomial instruments",
  default: 2,
  min: 2,
  max: 20,
});

export const parameters = {
  N: integer({ description: "groups", default: 25, min: 1, max: 1_000_000 }),
  P: integer({ description: "firms in each group", default: 5, min: 1, max: 10_000 }),
  T: integer({ description: "periods; a cluster is one group in one period", default: 1, min: 1, max: 1_000_000 }),
  rho: real({ description: "the errors' correlation within a cluster, above -1/(P - 1)", default: 0.5, below: 1 }),
  heteroskedasticity: real({
    description: "a group's level is 1 plus this times its sum of squared regressors",
    default: 0,
    min: 0,
    max: 1_000_000,
  }),
  scale: choice(["variance", "sd"], {
    description: "whether the level scales the errors' variance (as printed) or their sd (as the tables behave)",
  }),
  "history-length": integer({
    description: "past periods behind each group's historical covariance",
    derivedDefault: { text: "2P + 1", from: ({ P }) => 2 * Number(P) + 1 },
    min: 0,
    max: 1_000_000,
  }),
  degree,
  regressors: file({
    description: "the fixed regressor: drawn, or a file's column x, by period, group and firm",
    words: ["lognormal"],
    read: readColumns("x"),
  }),
  history: file({
    description: "the fixed history: drawn, or a file's columns x and eta, by group, period and firm",
    words: ["seeded"],
    read: readColumns("x", "eta"),
  }),
  "design-seed": integer({ description: "seeds the regressor and the history", default: 1, min: 0 }),
};

export type Settings = ValuesOf<typeof parameters>;
