// What has gone wrong anywhere in a grid, by kind. A cell may be added again as it gains replications.
import type { CellResult, FailedCell } from "../../shared/messages.js";
import { WARNING } from "../../shared/result.js";
import { counted, withCommas } from "../../shared/wording.js";

const MAX_KINDS = 12;

export interface Trouble {
  /** What happened in the first of the cells. */
  text: string;
  cells: Set<number>;
  /** One of that cell's, which `mcgrid replay` shows it in. */
  replication?: number;
}

/** Keeps the first few kinds, since reasons that quote a number may all differ. */
export class Troubles {
  readonly kinds = new Map<string, Trouble>();
  overflowed = false;

  addFailedCell(cell: number, { reason }: FailedCell): void {
    const [named = "", replication = 0] = /replication (\d+): /.exec(reason) ?? [];
    this.add(reason.replace(named, ""), cell, `The cell failed: ${reason}`, Number(replication));
  }

  addFailures(cell: number, { methods, replications }: CellResult): void {
    for (const { name, failures } of methods) {
      for (const { reason, count, replication } of failures) {
        const text = `${name} failed in ${withCommas(count)} of ${counted(replications, "replication")}: ${reason}`;
        this.add(`${name}\0${reason}`, cell, text, replication);
      }
    }
  }

  addWarnings(cell: number, { notes }: CellResult): void {
    for (const text of notes) if (text.startsWith(WARNING)) this.add(text, cell, text);
  }

  private add(kind: string, cell: number, text: string, replication?: number): void {
    const cells = this.kinds.get(kind)?.cells ?? new Set<number>();
    const [first] = cells.add(cell);
    if (!this.kinds.has(kind) && this.kinds.size === MAX_KINDS) this.overflowed = true;
    else if (cell === first) this.kinds.set(kind, { text, cells, replication });
  }
}
