// A cheap study that can be held up, so that a fault strikes in the middle of a run however slow the machine is.
import { existsSync, writeFileSync } from "node:fs";
import process from "node:process";
import { defineStudy, parameter } from "mcgrid";

const sleep = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

const VICES = {
  none() {},
  throws: () => undefined.field,
  hangs: () => sleep(Infinity),
  hoards() {
    for (const hoard = []; ;) hoard.push(new Array(100_000).fill(0.5));
  },
  kills: () => process.kill(process.pid, "SIGKILL"),
};

export default defineStudy({
  name: "gated",
  parameters: { mean: parameter.real({ default: 0 }), vice: parameter.choice(Object.keys(VICES)) },
  replicate({ mean, vice }, random, replication) {
    const { TEST_GATE: gate, TEST_NAP: nap } = process.env;
    if (nap) sleep(Number(nap));
    if (gate && replication >= 100 && existsSync(gate)) {
      writeFileSync(`${gate}-holds-${process.pid}`, "");
      while (existsSync(gate)) sleep(20);
    }
    if (replication === 15) VICES[vice]();
    return { draw: { estimate: mean + random.normal(), se: 1, truth: mean } };
  },
});
