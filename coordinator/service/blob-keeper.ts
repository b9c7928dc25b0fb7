import { Mutex } from "async-mutex";
import { blobsOf } from "../../shared/experiment/plan/blobs.js";
import type { Experiment } from "../../shared/messages.js";
import { submittedExperiment } from "../ledger/journal.js";
import type { StreamLedger } from "../ledger/stream-ledger.js";

/** Keeps the blobs that experiments use, and no others. Changes take turns, since each reads the store before it writes. */
export class BlobKeeper {
  private readonly mutex = new Mutex();

  constructor(private readonly ledger: StreamLedger) {}

  put(hash: string, bytes: Uint8Array): Promise<void> {
    return this.mutex.runExclusive(() => this.ledger.putBlob(hash, bytes));
  }

  /** Calls `submit` if the experiment's blobs are there, and otherwise names those that are not. `verify` finds damaged ones too. */
  whenPresent(experiment: Experiment, verify: boolean, submit: () => Promise<unknown>): Promise<string[]> {
    const { blobs } = this.ledger;
    return this.mutex.runExclusive(async () => {
      const missing: string[] = [];
      for (const hash of blobsOf(experiment))
        if (!(await (verify ? blobs.get(hash) : blobs.has(hash)))) missing.push(hash);
      if (missing.length === 0) await submit();
      return missing;
    });
  }

  /** A blob that was uploaded for an experiment still to be submitted goes too; its client is then asked for it again. */
  dropUnused(): Promise<void> {
    const { ledger } = this;
    return this.mutex.runExclusive(async () => {
      const unused = new Set(await ledger.blobs.hashes());
      for (const id of await ledger.experiments()) {
        const experiment = unused.size > 0 ? await submittedExperiment(ledger, id) : undefined;
        for (const hash of experiment ? blobsOf(experiment) : []) unused.delete(hash);
      }
      for (const hash of unused) {
        await ledger.confirmClaim();
        await ledger.blobs.delete(hash);
      }
      for (const upload of await ledger.blobs.unfinishedUploads()) {
        // Without this check, the upload could be one that a successor has just begun.
        await ledger.confirmClaim();
        await ledger.blobs.dropUpload(upload);
      }
    });
  }
}
