// Rows that share a label form a group, wherever they stand. Groups come in ascending order of their labels.
import { allocate } from "../arena.js";
import { UsageError } from "../failure.js";
import { kernels } from "../kernels/instance.js";
import { asMatrix } from "../linear/entries.js";
import { Matrix, misfit, type Numbers } from "../linear/matrix.js";

/** A label for each row: all numbers, or all words. */
export type Labels = Matrix | Numbers | readonly string[];

/** Labels that have been read once, for work that needs them several times. */
export class Groups {
  readonly count: number;
  /** Each row's group, from 0. */
  readonly index: Matrix;

  constructor(labels: Labels) {
    const isWords = !(labels instanceof Matrix) && typeof labels[0] === "string";
    const numbers = isWords ? undefined : asMatrix(labels as Matrix | Numbers);
    if (numbers) {
      if (numbers.columns !== 1) throw misfit("grouping", numbers);
      const slots = 4 * numbers.rows;
      this.index = Matrix.uninitialised(numbers.rows, 1);
      this.count = kernels.numberLabels(
        this.index.address,
        numbers.address,
        numbers.rows,
        allocate(slots / 2) << 3,
        slots,
      );
      if (this.count >= 0) return;
    }
    const list: readonly (number | string)[] = numbers?.toArray() ?? (labels as string[]);
    const missing = list.findIndex(Number.isNaN);
    if (missing >= 0) throw new UsageError(`the label of row ${missing} is NaN. Every row needs a group.`);
    const different = [...new Set(list)].sort((a, b) => (a < b ? -1 : 1));
    const places = new Map(different.map((label, place) => [label, place]));
    this.index = Matrix.vector(list.map((label) => places.get(label) as number));
    this.count = different.length;
  }

  /** A row for each group. */
  sums(x: Matrix): Matrix {
    const { count, index } = this;
    if (x.rows !== index.rows)
      throw new UsageError(`there are ${index.rows} labels for ${x.rows} rows. Give one label for each row.`);
    const out = Matrix.uninitialised(count, x.columns);
    kernels.groupSums(out.address, count, index.address, x.address, x.stride, x.rows, x.columns);
    return out;
  }

  sizes(): Matrix {
    return this.sums(Matrix.ones(this.index.rows));
  }

  /** A row for each label, from a row for each group. */
  expand(values: Matrix): Matrix {
    if (values.rows === this.count) return values.pickRows(this.index);
    throw new UsageError(
      `the labels name ${this.count} groups, but the values have ${values.rows} rows. Give one row for each group. ` +
        "If the labels are positions from 0, of which some may not occur, use values.pickRows(labels).",
    );
  }
}

export function groupSums(x: Matrix, labels: Labels): Matrix {
  return new Groups(labels).sums(x);
}

export function groupMeans(x: Matrix, labels: Labels): Matrix {
  const groups = new Groups(labels);
  return groups.sums(x).overEach(groups.sizes());
}

/** Gives each row its group's row of `values`. */
export function expandGroups(values: Matrix, labels: Labels): Matrix {
  return new Groups(labels).expand(values);
}
