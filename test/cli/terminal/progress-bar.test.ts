import { expect, test } from "vitest";
import { ProgressBar, progressLine } from "../../../cli/terminal/progress-bar.js";

const progress = {
  id: "",
  cells: { planned: 11, done: 4, failed: 0 },
  replications: { planned: 1e6, done: 4e5, reused: 0 },
  threads: 2,
  finished: false,
};

test("the bar shows the share done, the rate and the time left, or that it is waiting", () => {
  expect(progressLine(progress, 2000)).toMatch(/^█{9}░{15} 40% {2}4\/11 cells {2}2,000\/s {2}5 min left$/);
  expect(progressLine({ ...progress, threads: 0 }, undefined)).toContain("waiting for workers");
  const onSlurm = (done: number) => progressLine({ ...progress, threads: 0, parts: { planned: 2, done } }, undefined);
  expect(onSlurm(1)).toContain("waiting in the queue");
  expect(onSlurm(2)).toContain("waiting for the merge");
});

test("the end of a run is told once", () => {
  const lines: string[] = [];
  const bar = new ProgressBar({ write: (line: string) => lines.push(line) } as unknown as NodeJS.WriteStream);
  for (let tick = 0; tick < 2; tick++) bar.update({ ...progress, finished: true });
  expect(lines).toEqual([expect.stringContaining("400,000 replications in")]);
});
