import { join } from "node:path";
import { expect, test } from "vitest";
import { mcgrid, resultOf } from "../support/cli.js";
import { localRows, scenario, SLOW, STUDY } from "./support/scenario.js";

test(
  "parts from a coordinator merge with a local one, and the whole is not confused with them",
  SLOW,
  async (context) => {
    const { cluster, gate, follow } = await scenario(context);
    gate.open();
    await cluster.nats();
    cluster.coordinator();
    cluster.worker();
    const run = `run ${STUDY} --reps 200 --set mean=0,1`;
    const [parts, rows] = [join(cluster.folder, "parts"), await localRows(run)];
    const part = (number: number) => `${run} --part ${number}/3 --out ${parts}/${number}`;
    for (const ended of await Promise.all([cluster.mcgrid(part(1)), mcgrid(part(2)), cluster.mcgrid(part(3))]))
      expect(ended).toMatchObject({ status: 0, stdout: "" });
    expect((await resultOf(`merge ${parts}`)).rows).toEqual(rows);
    expect(JSON.parse((await follow(run).finished).stdout).rows).toEqual(rows);
  },
);
