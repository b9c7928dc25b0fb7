// From the parts that a coordinator streams to the result that users get.
import { remembered } from "../../lists.js";
import { type CellResult, type Experiment, type Part, type ResultPart, State, type Status } from "../../messages.js";
import { type CellLabel, labelOf, type Note, type Result, type StreamedResult, WARNING } from "../../result.js";
import { isHeavyTailsWarning } from "../../summary/cell-notes.js";
import { withCommas } from "../../wording.js";
import type { Description } from "../plan/plan.js";
import { isDivided } from "../plan/shares.js";
import { RowFile } from "./row-file.js";
import { countsOf, failedCellsOf, timesOf } from "./status.js";

type CellPart = Pick<Result, "failures" | "distributions"> & { notes: string[] };

const STATUS_NAMES: Partial<Record<State, Result["status"]>> = {
  [State.STATE_COMPLETE]: "complete",
  [State.STATE_FAILED]: "failed",
  [State.STATE_CANCELLED]: "cancelled",
};

/** The share of failures that earns a warning. A bootstrap's is lower, since failed draws tend to be the extreme ones. */
const NOTICEABLE_FAILURES = { bootstrap: 0.01, simulation: 0.05 };

function failureWarnings({ replications, methods }: CellResult, bootstrap: boolean): string[] {
  const share = NOTICEABLE_FAILURES[bootstrap ? "bootstrap" : "simulation"];
  return methods
    .filter(({ failed }) => failed > share * replications)
    .map(({ name, failed }) =>
      bootstrap
        ? `${WARNING}${name} failed in ${withCommas(failed)} of ${withCommas(replications)} draws. Its figures are ` +
          "conditional on the rest and unreliable: the draws that fail are often the most extreme, so intervals may be " +
          "too short and p-values too small. Use a statistic or a way of resampling that works in every draw, or more data."
        : `${WARNING}${name} failed in over ${100 * share}% of the replications. Its figures are conditional on the ` +
          "rest, so they are unreliable beside other methods'. Report the failures with them, or find the cause with mcgrid replay.",
    );
}

function cellPart(result: CellResult, cell: CellLabel, bootstrap: boolean, intern: (text: string) => string): CellPart {
  const notes = [...result.notes, ...failureWarnings(result, bootstrap)];
  const part: CellPart = { failures: [], distributions: [], notes: notes.map(intern) };
  for (const { name, failures, distributions } of result.methods) {
    const method = intern(name);
    for (const { reason, count, replication } of failures)
      part.failures.push({ cell, method, reason: intern(reason), count, replication });
    for (const { quantity, observed, lower, upper, counts } of distributions)
      part.distributions.push({ method, quantity, observed, lower, upper, counts });
  }
  return part;
}

function gatherNotes(parts: [CellLabel, CellPart][], methods: readonly string[]): Note[] {
  const cellsByNote = new Map<string, CellLabel[]>();
  for (const [cell, { notes }] of parts) {
    for (const text of new Set(notes)) {
      const cells = cellsByNote.get(text) ?? [];
      cells.push(cell);
      cellsByNote.set(text, cells);
    }
  }
  return [...cellsByNote].map(([text, cells]) => {
    const method = methods.find((name) => isHeavyTailsWarning(text, name));
    return { text, ...(cells.length < parts.length && { cells }), ...(method !== undefined && { method }) };
  });
}

/** A part's figures rest on its share alone, however finished it is. */
function markedAsPart(
  result: StreamedResult,
  status: Status,
  experiment: Experiment,
  { number, count, wholeCells }: Part,
): StreamedResult {
  const { cells, replications } = countsOf(status);
  const divided = experiment.cells.some((cell) => isDivided(experiment, cell));
  const text =
    `${WARNING}this is only part ${number} of ${count}, and its figures rest on its own replications alone. ` +
    "Join all the parts with: mcgrid merge FOLDER... --out FOLDER";
  return {
    ...result,
    title: `${result.title} (part ${number} of ${count})`,
    status: result.status === "complete" ? "partial" : result.status,
    progress: {
      cells: { ...cells, planned: wholeCells, done: divided ? 0 : cells.done },
      replications: { ...replications, planned: wholeCells * experiment.replications },
    },
    notes: [{ text }, ...result.notes],
  };
}

/** `description` replaces the stored one, so that a client that follows an experiment sees its own title and view. */
export async function assembleResult(
  stream: AsyncIterable<Partial<ResultPart>>,
  description?: string,
): Promise<StreamedResult> {
  // Decoding makes a new string each time, which in a large grid would fill the memory with the same notes.
  const intern = remembered((text: string) => text);
  const rows = new RowFile();
  const byCell = new Map<number, [CellLabel, CellPart]>();
  let experiment: Experiment | undefined;
  let status: Status | undefined;
  for await (const part of stream) {
    experiment = part.experiment ?? experiment;
    status = part.status ?? status;
    if (part.cell && experiment) {
      const label = labelOf(experiment.cells[part.cell.cell]);
      rows.add(part.cell, label);
      byCell.set(part.cell.cell, [label, cellPart(part.cell, label, experiment.work.bootstrap, intern)]);
    }
  }
  if (!experiment || !status) throw new Error("the results were cut short");

  const parts = [...byCell].sort(([a], [b]) => a - b).map(([, part]) => part);
  const { title, view, ours, notes, provenance } = JSON.parse(description ?? experiment.description) as Description;
  const { study, bootstrap, seed, generator, engine } = experiment.work;
  const methods = [...new Set(rows.names.all.map(({ method }) => method))];
  const result: StreamedResult = {
    format: 1,
    study,
    kind: bootstrap ? "bootstrap" : "simulation",
    title,
    status: STATUS_NAMES[status.state] ?? "partial",
    provenance: {
      seed,
      generator,
      engine,
      id: status.id,
      ...timesOf(status),
      ...provenance,
    },
    progress: countsOf(status),
    view,
    ours: ours.filter((method) => methods.includes(method)),
    notes: [...notes.map((text) => ({ text })), ...gatherNotes(parts, methods)],
    failures: parts.flatMap(([, part]) => part.failures),
    failedCells: failedCellsOf(status),
    distributions: parts.flatMap(([, part]) => part.distributions),
    rows,
  };
  return experiment.part ? markedAsPart(result, status, experiment, experiment.part) : result;
}
