// Writes the simulated files in this folder: npx tsx examples/data/simulate.ts
import { writeFileSync } from "node:fs";
import seedrandom from "seedrandom";

const MONTHS = 480;
const FIRST_YEAR = 1964;
const QUINTILES = [1, 2, 3, 4, 5];
const PREAMBLE = "SIMULATED data for mcgrid's examples, written by simulate.ts. These are not market returns.";

const uniform = seedrandom("mcgrid examples");

/** Box and Muller's transform. */
function normal(mean = 0, sd = 1): number {
  return mean + sd * Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
}

function write(name: string, lines: string[]): void {
  writeFileSync(new URL(name, import.meta.url), lines.join("\n") + "\n");
}

function writeMonthly(name: string, title: string, columns: string[], rows: number[][]): void {
  const lines = rows.map((row, month) => {
    const date = (FIRST_YEAR + Math.floor(month / 12)) * 100 + (month % 12) + 1;
    return [date, ...row.map((value) => value.toFixed(2).padStart(7))].join(",");
  });
  write(name, [PREAMBLE, "", `  ${title}`, ["", ...columns].join(","), ...lines]);
}

function writeReturns(): void {
  let riskFree = 0.45;
  const months = Array.from({ length: MONTHS }, () => {
    riskFree = Math.max(0.02, normal(0.45 + 0.97 * (riskFree - 0.45), 0.05));
    const surprise = normal(0, 4.4);
    const [size, value] = [normal(0.25 + 0.2 * surprise, 3), normal(0.4 - 0.25 * surprise, 2.7)];
    return { market: 0.5 + surprise, size, value, momentum: normal(0.8, 4), riskFree };
  });
  const portfolios = QUINTILES.flatMap((size) =>
    QUINTILES.map((value) => ({
      name: `ME${size} BM${value}`,
      alpha: normal(0, 0.1),
      market: normal(1, 0.12),
      size: normal(1.6 - 0.37 * size, 0.08),
      value: normal(-0.65 + 0.29 * value, 0.08),
      noise: 1.2 + 0.8 * uniform(),
      characteristics: [normal(2.2 + 1.2 * size, 0.1), 0.18 * Math.exp(normal(0.46 * value, 0.05))],
    })),
  );
  const returns = months.map((month) =>
    portfolios.map(({ alpha, market, size, value, noise }) =>
      normal(month.riskFree + alpha + market * month.market + size * month.size + value * month.value, noise),
    ),
  );
  const factors = months.map((month) => [month.market, month.size, month.value, month.momentum, month.riskFree]);
  const names = portfolios.map(({ name }) => name);
  writeMonthly("portfolios.csv", "Simulated Returns in Percent -- Monthly", names, returns);
  writeMonthly(
    "factors.csv",
    "Simulated Factors in Percent -- Monthly",
    ["Mkt-RF", "SMB", "HML", "Mom", "RF"],
    factors,
  );
  write("characteristics.csv", [
    `# ${PREAMBLE}`,
    "asset,log-size,book-to-market",
    ...portfolios.map(({ name, characteristics }) => [name, ...characteristics.map((x) => x.toFixed(3))].join(",")),
  ]);
}

/** y = 1 + 0.5 x1 − 0.3 x2 + e. Both x1 and e have an industry-year part, and the variance of e grows with z1. */
function writePanel(): void {
  const [industries, firmsInEach, years] = [20, 3, 10];
  const lines = [`# ${PREAMBLE}`, "firm,industry,year,y,x1,x2,z1"];
  for (let industry = 1; industry <= industries; industry++) {
    const scale = 0.5 + 1.5 * uniform();
    for (let year = 2001; year < 2001 + years; year++) {
      const [sharedRegressor, sharedError] = [normal(), normal()];
      for (let member = 1; member <= firmsInEach; member++) {
        const [x1, x2, z1] = [normal(sharedRegressor), normal(), scale * (0.8 + 0.4 * uniform())];
        const y = 1 + 0.5 * x1 - 0.3 * x2 + Math.sqrt(z1 / 2) * normal(sharedError);
        const firm = (industry - 1) * firmsInEach + member;
        lines.push([firm, `industry-${industry}`, year, ...[y, x1, x2, z1].map((x) => x.toFixed(4))].join(","));
      }
    }
  }
  write("panel.csv", lines);
}

writeReturns();
writePanel();
