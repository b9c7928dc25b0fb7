import { expect, onTestFinished, test } from "vitest";
import { CELL_STATES, GridReader } from "../../../cli/live/grid-reader.js";
import { FolderLedger } from "../../../coordinator/ledger/folder-ledger.js";
import { JOURNAL } from "../../../coordinator/ledger/ledger.js";
import { type Experiment, JournalRecord } from "../../../shared/messages.js";

test("a long journal is read over several looks, which say so, and a failed cell may be tried again", async () => {
  const ledger = FolderLedger.temporary();
  onTestFinished(() => ledger.close());
  const write = (record: Partial<JournalRecord>) => ledger.append("id", JOURNAL, JournalRecord.encode(record));
  const submitted = { cells: Array.from({ length: 2001 }, () => ({ label: "{}" })), replications: 1 } as Experiment;
  await write({ submitted });
  for (let cell = 0; cell < 2000; cell++)
    await write({ cellDone: { cell, replications: 1, methods: [], notes: [String(cell).padEnd(10_000)] } });
  await write({ cellFailed: { cell: 2000, label: "{}", reason: "no memory" } });

  const grid = new GridReader([{ id: "id", open: () => ledger }]);
  const look = async () => {
    await grid.readJournals();
    return [grid.behind, CELL_STATES[grid.states[1999]], CELL_STATES[grid.states[2000]]];
  };
  expect(await look()).toEqual([true, "waiting", "waiting"]);
  expect(await look()).toEqual([false, "done", "failed"]);
  await write({ submitted });
  expect(await look()).toEqual([false, "done", "waiting"]);
  await grid.readCells([3, 1999]);
  expect([...grid.results.values()].map(({ notes }) => Number(notes[0]))).toEqual([3, 1999]);
});
