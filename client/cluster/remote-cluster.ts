import {
  FINAL_STATUS,
  isTopic,
  type Ledger,
  type LedgerTail,
  type PlacedRecord,
} from "../../coordinator/ledger/ledger.js";
import { InputError, RunError } from "../../shared/errors.js";
import { assembleResult } from "../../shared/experiment/results/assemble-result.js";
import { type Blobs, blobsOf } from "../../shared/experiment/plan/blobs.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { type ResultPart, State } from "../../shared/messages.js";
import type { StreamedResult } from "../../shared/result.js";
import { CoordinatorClient } from "../../shared/transport/grpc/client.js";
import type { RequestOf, ResponseOf, Unary } from "../../shared/transport/grpc/service.js";
import { pause } from "../../shared/transport/waiting.js";
import { type Listener, progressOf } from "../options.js";
import { clientTlsFiles, clusterToken, connectSeconds } from "./environment.js";

const POLL_SECONDS = { first: 0.05, longest: 0.5 };
/** For a call that takes no work, so that a frozen coordinator is soon passed over. */
const QUICK_CALL_SECONDS = 10;
const MAX_UPLOAD_ROUNDS = 5;

/** A cluster as a client sees it. A call retries for a limited time, or without limit once an experiment is being followed. */
export class RemoteCluster implements LedgerTail {
  private retrySeconds = connectSeconds();

  private constructor(
    private readonly client: CoordinatorClient,
    private readonly listener: Listener,
  ) {}

  static async use<Value>(
    addresses: string,
    listener: Listener,
    action: (cluster: RemoteCluster) => Promise<Value>,
  ): Promise<Value> {
    const client = new CoordinatorClient({ addresses, token: clusterToken(), tls: clientTlsFiles() });
    const hangUp = (): void => client.hangUp();
    listener.signal?.addEventListener("abort", hangUp);
    try {
      return await action(new RemoteCluster(client, listener));
    } finally {
      listener.signal?.removeEventListener("abort", hangUp);
      hangUp();
    }
  }

  ask<Name extends Unary>(name: Name, request: RequestOf<Name>): Promise<ResponseOf<Name>> {
    const seconds = name === "GetStatus" || name === "List" ? QUICK_CALL_SECONDS : undefined;
    return this.retrying(() => this.client.call(name, request, seconds));
  }

  /** Uploads the blobs that the cluster lacks, and resolves to the experiment's id. */
  async submit({ experiment, blobs }: Plan): Promise<string> {
    for (let round = 0; round < MAX_UPLOAD_ROUNDS; round++) {
      const { id, missingBlobs } = await this.ask("Submit", { experiment });
      if (missingBlobs.length === 0) return id;
      for (const [hash, bytes] of blobs)
        if (missingBlobs.includes(hash)) await this.retrying(() => this.client.putBlob(bytes));
    }
    throw new RunError("The cluster does not keep what is uploaded to it. See the coordinator's log.");
  }

  /** Waits for the experiment to end. `description` is as in assembleResult. */
  async follow(id: string, description?: string): Promise<StreamedResult> {
    const { signal, onNote, onProgress } = this.listener;
    let lastObstacle = "";
    for (let seconds = POLL_SECONDS.first; ; seconds = Math.min(POLL_SECONDS.longest, 1.25 * seconds)) {
      const { status, obstacle } = await this.ask("GetStatus", { id });
      this.retrySeconds = Infinity;
      if (obstacle !== "" && obstacle !== lastObstacle) onNote?.(obstacle);
      lastObstacle = obstacle;
      // The status can be a moment ahead of the ledger, and a crash in that moment takes the experiment back a step.
      const result = status.state === State.STATE_RUNNING ? undefined : await this.result(id, description);
      if (!result || result.provenance.finished) onProgress?.(progressOf(status));
      if (result?.provenance.finished) return result;
      await pause(seconds, signal);
    }
  }

  /** A call that is repeated may find that its first attempt did the work, so the id is checked beforehand. */
  async delete(id: string): Promise<void> {
    await this.ask("GetStatus", { id });
    await this.ask("Delete", { id }).catch(async (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      const { experiments } = await this.ask("List", {});
      if (experiments.some((experiment) => experiment.id === id)) throw error;
    });
  }

  /** What there is so far. */
  result(id: string, description?: string): Promise<StreamedResult> {
    return this.retrying(() => assembleResult(this.parts(id), description));
  }

  /** The experiment as it was submitted, with its data and its code. */
  async plan(id: string): Promise<Plan> {
    const { experiment } = await this.ask("GetExperiment", { id });
    const blobs: Blobs = new Map();
    for (const hash of blobsOf(experiment)) blobs.set(hash, await this.blob(hash));
    return { experiment, blobs };
  }

  /** Replaces what `ledger` holds of an experiment. The journal comes last, so a copy that is cut short is unfinished. */
  copyTo(ledger: Ledger, id: string): Promise<void> {
    return this.retrying(async () => {
      await ledger.remove(id);
      for await (const { record, topic } of this.records({ id, topic: "", position: 0, maxBytes: 0 })) {
        if (!isTopic(topic)) throw new RunError(`The coordinator sent an unknown topic, ${topic}. Upgrade mcgrid.`);
        if (topic !== FINAL_STATUS) await ledger.append(id, topic, record);
      }
    });
  }

  /** Unlike the other calls, it fails at once if there is no coordinator. */
  async *readAfter(id: string, topic: string, position: number, maxBytes: number): AsyncIterable<PlacedRecord> {
    for await (const placed of this.records({ id, topic, position, maxBytes })) {
      if (placed.end === 0) throw new RunError("The coordinator is too old to be read while it works. Upgrade it.");
      yield placed;
    }
  }

  private async *records(request: RequestOf<"ReadLedger">): AsyncIterable<PlacedRecord & { topic: string }> {
    const chunks: Uint8Array[] = [];
    for await (const { chunk, topic, position } of this.client.download("ReadLedger", request)) {
      chunks.push(chunk);
      if (topic !== "") yield { record: Buffer.concat(chunks.splice(0)), end: position, topic };
    }
  }

  private blob(hash: string): Promise<Uint8Array> {
    return this.retrying(async () => {
      const chunks: Uint8Array[] = [];
      for await (const { chunk } of this.client.download("GetBlob", { hash })) chunks.push(chunk);
      return Buffer.concat(chunks);
    });
  }

  private async *parts(id: string): AsyncIterable<ResultPart> {
    for await (const { part } of this.client.download("ReadResults", { id })) yield part;
  }

  private retrying<Value>(attempt: () => Promise<Value>): Promise<Value> {
    const { signal, onNote } = this.listener;
    let said = false;
    const onRetry = (reason: string): void => {
      if (!said) onNote?.(`Waiting for the coordinator (${reason}).`);
      said = true;
    };
    return this.client.persist(attempt, { seconds: this.retrySeconds, signal, onRetry });
  }
}
