import { BUILT_IN_STUDIES } from "../shared/studies/registry.js";
import { mcgrid } from "./support/command.js";

export async function* measure(): AsyncIterable<string> {
  let total = 0;
  for (const { paper } of BUILT_IN_STUDIES) {
    const { seconds, status } = await mcgrid(`reproduce ${paper}`, [0, 1]);
    total += seconds;
    yield `reproduce ${paper}: ${seconds.toFixed(1)} s, exit status ${status}`;
  }
  yield `all five: ${total.toFixed(0)} s`;
}
