import { createHash } from "node:crypto";
import { InputError, messageOf } from "../../shared/errors.js";
import { MAX_BLOB_BYTES } from "../../shared/experiment/spec/limits.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import type { ResultPart } from "../../shared/messages.js";
import { chunksOf } from "../../shared/transport/chunks.js";
import { BLOB_CHUNK_BYTES, type Handlers } from "../../shared/transport/grpc/service.js";
import type { Log } from "../../shared/transport/log.js";
import { pause } from "../../shared/transport/waiting.js";
import { admit, isHash } from "./admission.js";
import { plainRecord, submittedExperiment } from "../ledger/journal.js";
import { JOURNAL } from "../ledger/ledger.js";
import type { CoordinatorMetrics } from "./metrics.js";
import { MalformedReport } from "../reports/read-report.js";
import { readResults, unknownExperiment } from "../ledger/read-results.js";
import type { Leadership } from "./leadership.js";

export interface HandlerContext {
  /** Throws, with the reason, when this coordinator is not in charge. */
  leadership(): Leadership;
  heartbeatSeconds: number;
  metrics: CoordinatorMetrics;
  log: Log;
}

const MAX_THREADS_IN_A_WORKER = 65_536;

/** Makes the caller try again, also after a failure such as a full store, which the next Leadership will deal with. */
function retryable(error: unknown): Error {
  return new Error(messageOf(error), { cause: error });
}

async function requireCustomStudyWorker({ roster, beganAt }: Leadership, heartbeatSeconds: number): Promise<void> {
  const noneAllows = (): boolean => roster.totals.threads > 0 && roster.totals.customThreads === 0;
  // A coordinator that has just taken charge has yet to hear from every worker.
  if (noneAllows()) await pause(Math.max(0, heartbeatSeconds + 1 - (performance.now() - beganAt) / 1000));
  if (noneAllows()) {
    throw new InputError(
      "No worker of this cluster runs custom studies. Start some with --allow-custom-studies, or run the study without --coordinator.",
    );
  }
}

/** What the coordinator does for each call of its gRPC service. */
export function handlersFor({ leadership, heartbeatSeconds, metrics, log }: HandlerContext): Handlers {
  return {
    async Submit({ experiment }) {
      admit(experiment);
      leadership().refuseIfPaused();
      if (experiment.work.bundle !== "") await requireCustomStudyWorker(leadership(), heartbeatSeconds);
      const response = await leadership().submit(experiment);
      const { work, cells, replications } = experiment;
      if (response.id)
        log.info(
          { experiment: response.id, study: work.study, cells: cells.length, replications },
          "experiment submitted",
        );
      return response;
    },

    async PutBlob(requests) {
      const { blobs } = leadership();
      const chunks: Uint8Array[] = [];
      const hash = createHash("sha256");
      let length = 0;
      for await (const { chunk } of requests) {
        if ((length += chunk.length) > MAX_BLOB_BYTES)
          throw new InputError(
            `The upload is over the limit of ${MAX_BLOB_BYTES / 2 ** 20} MiB. Use fewer rows or columns.`,
          );
        if (chunk.length > 0) chunks.push(chunk);
        hash.update(chunk);
      }
      await blobs.put(hash.digest("hex"), Buffer.concat(chunks));
      return {};
    },

    async *GetBlob({ hash }) {
      const bytes = isHash(hash) ? await leadership().ledger.getBlob(hash) : undefined;
      if (!bytes) throw new InputError("The cluster has no such blob. Submit its experiment again.");
      for (const chunk of chunksOf(bytes, BLOB_CHUNK_BYTES)) yield { chunk };
    },

    async GetExperiment({ id }) {
      const experiment = await submittedExperiment(leadership().ledger, id);
      if (!experiment) throw unknownExperiment(id);
      return { experiment };
    },

    GetStatus: async ({ id }) => ({ status: leadership().scheduler.status(id), obstacle: leadership().obstacleTo(id) }),

    List: async () => ({ experiments: leadership().scheduler.list() }),

    async *ReadResults({ id }) {
      try {
        for await (const part of readResults(leadership().ledger, id)) yield { part: part as ResultPart };
      } catch (error) {
        throw error instanceof InputError ? error : retryable(error);
      }
    },

    async *ReadLedger({ id, topic: only, position, maxBytes }) {
      const { ledger, scheduler } = leadership();
      try {
        const others = only ? [] : await ledger.topics(scheduler.status(id).id);
        for (const topic of [...others.filter((name) => name !== JOURNAL), only || JOURNAL]) {
          for await (const { record, end } of ledger.readAfter(id, topic, position, maxBytes || Infinity)) {
            const chunks = chunksOf(topic === JOURNAL ? plainRecord(record) : record, BLOB_CHUNK_BYTES);
            yield* chunks.map((chunk, index) =>
              index < chunks.length - 1 ? { chunk } : { chunk, topic, position: end },
            );
          }
        }
      } catch (error) {
        throw error instanceof InputError ? error : retryable(error);
      }
    },

    async Cancel({ id }) {
      leadership().refuseIfPaused();
      return { status: await leadership().scheduler.cancel(id) };
    },

    async Delete({ id }) {
      await leadership().delete(id);
      log.info({ experiment: id }, "experiment deleted");
      return {};
    },

    async Heartbeat(heartbeat) {
      const { roster, suspects, scheduler } = leadership();
      if (heartbeat.threads > MAX_THREADS_IN_A_WORKER)
        throw new InputError(`A worker may have at most ${MAX_THREADS_IN_A_WORKER} threads.`);
      roster.hear(heartbeat);
      if (heartbeat.leaving) suspects.excuse(heartbeat.worker);
      scheduler.publishSoon();
      const endedExperiments = heartbeat.experiments.filter((id) => !scheduler.isRunning(id));
      const environments = [...new Set(scheduler.running().flatMap(({ work }) => work.environment || []))];
      return { engine: ENGINE_VERSION, interval: heartbeatSeconds, endedExperiments, environments };
    },

    ClaimShard: async ({ id, worker }) => ({ wanted: Boolean(id) && (await leadership().claim(id, worker)) }),

    async ReportShard({ report }) {
      const current = leadership();
      const stopTimer = metrics.reportDuration.startTimer();
      try {
        if (!report) throw new MalformedReport("the report is malformed: it is empty");
        await current.report(report);
      } catch (error) {
        if (!(error instanceof MalformedReport)) throw retryable(error);
        metrics.malformed.inc();
        log.error({ shard: report?.id, reason: error.message }, "report refused");
        throw new InputError(error.message);
      }
      stopTimer();
      return {};
    },
  };
}
