import { describe, test } from "vitest";
import { needs } from "../support/tools.js";
import { namespaces } from "./support/network.js";
import { PARTITIONS, survive } from "./support/partitions.js";
import { SLOW } from "./support/scenario.js";

const variables = { MCGRID_LEASE: "3", MCGRID_WORKER_TIMEOUT: "2" };

describe.concurrent("the rows are a local run's while a partition parts", SLOW, () => {
  test.for([
    ["the coordinator from NATS", "out"],
    ["a worker from the coordinators", "in"],
    ["a worker's NATS server from its peers", "both ways"],
  ] as const)("%s, %s", async ([name, direction], context) => {
    needs(context, namespaces);
    await survive(PARTITIONS[name], direction, { variables });
  });
});
