// Serves the live page for as long as a command runs or follows an experiment.
import { rmSync } from "node:fs";
import { resolve } from "node:path";
import type { Listener, RunOptions } from "../../client/options.js";
import { partFolder, submissionIn } from "../../client/slurm/submission.js";
import { FolderReader, isLedger } from "../../coordinator/ledger/folder-ledger.js";
import { messageOf } from "../../shared/errors.js";
import type { Result } from "../../shared/result.js";
import { type CoordinatorFlag, withCluster } from "../flags/client-flags.js";
import { temporaryFolder } from "../flags/out-flag.js";
import type { LiveFlag } from "../flags/live-flag.js";
import type { OutputFlags } from "../flags/output-flags.js";
import type { Source } from "./grid-reader.js";
import { LivePage, type Store } from "./live-page.js";
import { servePrivately } from "./server.js";

/** A folder, or else a cluster. With neither, the page needs a temporary folder, which `action` is given as `out`. */
export type Place = { cluster: CoordinatorFlag } | { folder?: string; onSlurm: boolean };

type Action<Value> = (options: Listener & Pick<RunOptions, "out">) => Promise<Value>;

const ENDINGS: Record<Result["status"], string> = {
  complete: "Finished",
  partial: "Finished",
  failed: "Finished, with failed cells",
  cancelled: "Cancelled",
};

function sourceIn(folder: string, id: string): Source {
  let reader: FolderReader | undefined;
  return { id, open: () => (reader ??= isLedger(folder) ? new FolderReader(folder) : undefined) };
}

function folderStore(folder: string, onSlurm: boolean): Store {
  return {
    wordsOf: () => [resolve(folder)],
    sourcesOf(id) {
      const submission = onSlurm ? submissionIn(folder) : undefined;
      const parts = submission?.parts.map((part, index) => sourceIn(partFolder(submission, index + 1), part));
      return [sourceIn(folder, id), ...(parts ?? [])];
    },
  };
}

async function serving<Value extends Pick<Result, "status">>(
  store: Store,
  flags: LiveFlag & OutputFlags,
  listener: Listener,
  action: Action<Value>,
): Promise<Value> {
  const page = new LivePage(store, flags);
  const server = await servePrivately(typeof flags.live === "number" ? flags.live : 0, page.handle.bind(page));
  listener.onNote?.(`Live page: ${server.address}`);
  try {
    const result = await action({
      signal: listener.signal,
      onProgress: (progress) => (page.update(progress), listener.onProgress?.(progress)),
      onNote: (text) => (page.note(text), listener.onNote?.(text)),
    });
    const text = "The command has ended, and its result is in the terminal. This page no longer changes.";
    await page.end({ word: ENDINGS[result.status], text, isWhole: ENDINGS[result.status] === "Finished" }, true);
    return result;
  } catch (error) {
    await page.end({ word: "Stopped", text: messageOf(error), isWhole: false }, false);
    throw error;
  } finally {
    await server.close();
  }
}

export async function withLivePage<Value extends Pick<Result, "status">>(
  place: Place,
  flags: LiveFlag & OutputFlags,
  listener: Listener,
  action: Action<Value>,
): Promise<Value> {
  if ("cluster" in place) {
    const { coordinator } = place.cluster;
    const wordsOf = (id: string): string[] => (coordinator ? [id, "--coordinator", coordinator] : [id]);
    return withCluster(place.cluster, (cluster) =>
      serving({ wordsOf, sourcesOf: (id) => [{ id, open: () => cluster }] }, flags, listener, action),
    );
  }
  if (place.folder !== undefined) return serving(folderStore(place.folder, place.onSlurm), flags, listener, action);
  const out = temporaryFolder("mcgrid-");
  const remark = "This folder is removed when the command ends. With --out FOLDER, failures can be replayed later too.";
  try {
    return await serving({ ...folderStore(out, false), remark }, flags, listener, (own) => action({ ...own, out }));
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}
