import { expect, onTestFinished, test } from "vitest";
import { RemoteCluster } from "../../../client/cluster/remote-cluster.js";
import { unknownExperiment } from "../../../coordinator/ledger/read-results.js";
import { serve } from "../../../shared/transport/grpc/server.js";

test("a deletion whose answer is lost succeeds, and one of an unknown id does not", async () => {
  const stored = new Set(["a"]);
  const handlers = {
    async GetStatus({ id }: { id: string }) {
      if (!stored.has(id)) throw unknownExperiment(id);
      return {};
    },
    async Delete({ id }: { id: string }) {
      throw stored.delete(id) ? new Error("the term has ended") : unknownExperiment(id);
    },
    List: async () => ({ experiments: [...stored].map((id) => ({ id })) }),
  };
  const server = await serve(handlers as never, { listen: { host: "127.0.0.1", port: 0 }, tls: {} });
  onTestFinished(server.close);
  const remove = () => RemoteCluster.use(`127.0.0.1:${server.address.port}`, {}, (cluster) => cluster.delete("a"));
  await remove();
  expect(stored.size).toBe(0);
  await expect(remove()).rejects.toThrow("There is no experiment a");
});
