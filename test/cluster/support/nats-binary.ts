// Which nats-server the tests use: MCGRID_TEST_NATS (a path, or "pinned"), else the one on PATH, else the pinned one.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { natsServer } from "../../support/tools.js";

export function natsBinary(): string {
  const wanted = process.env.MCGRID_TEST_NATS;
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "nats-server"));
  return wanted === "pinned" ? natsServer() : wanted || (onPath.find(existsSync) ?? natsServer());
}
