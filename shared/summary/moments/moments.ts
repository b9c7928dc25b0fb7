/** Numbers kept for each series: count, mean, and the sums of the 2nd, 3rd and 4th powers of deviations from the mean. */
export const MOMENT_FIELDS = 5;

export interface Moments {
  count: number;
  mean: number;
  /** Central moments, with divisor `count`. */
  m2: number;
  m3: number;
  m4: number;
}

export function momentsOf(packed: Float64Array, series: number): Moments {
  const [count, mean, sum2, sum3, sum4] = packed.subarray(series * MOMENT_FIELDS);
  return { count, mean: count > 0 ? mean : NaN, m2: sum2 / count, m3: sum3 / count, m4: sum4 / count };
}

/** The draws that the variance in effect rests on: count / kurtosis, which for a rare event is the number of events. */
export function effectiveDraws({ count, m2, m4 }: Moments): number {
  return m4 > 0 ? (count * m2 * m2) / m4 : 0;
}

/** The moments of one replication, in which NaN marks a series without a value. */
export function setLeaf(packed: Float64Array, values: Float64Array): void {
  for (let series = 0, at = 0; series < values.length; series++, at += MOMENT_FIELDS) {
    const value = values[series];
    const present = !Number.isNaN(value);
    packed[at] = present ? 1 : 0;
    packed[at + 1] = present ? value : 0;
    packed[at + 2] = packed[at + 3] = packed[at + 4] = 0;
  }
}

/** `setLeaf` and `mergeMoments` in one step, where `earlier` is a leaf too. Half of all merges are of this kind. */
export function mergeLeaves(earlier: Float64Array, values: Float64Array): void {
  for (let series = 0, at = 0; series < values.length; series++, at += MOMENT_FIELDS) {
    const value = values[series];
    if (Number.isNaN(value)) continue;
    const share = 1 - earlier[at] / 2;
    const gap = value - earlier[at + 1];
    const squaredGap = gap * gap;
    const between = squaredGap * (1 - share);
    earlier[at]++;
    earlier[at + 1] += gap * share;
    earlier[at + 2] = between;
    // Zero, or NaN after an overflow.
    earlier[at + 3] = between - between;
    earlier[at + 4] = squaredGap * (between / 4);
  }
}

/** Merges the later range's moments into the earlier one's, by the pairwise formulas of Pébay (2008). */
export function mergeMoments(earlier: Float64Array, later: Float64Array): void {
  for (let at = 0; at < earlier.length; at += MOMENT_FIELDS) {
    const countA = earlier[at];
    const countB = later[at];
    if (countB === 0) continue;
    const count = countA + countB;
    const shareB = countB / count;
    const shareA = 1 - shareB;
    const gap = later[at + 1] - earlier[at + 1];
    const squaredGap = gap * gap;
    const between = squaredGap * countA * shareB;
    const a2 = earlier[at + 2];
    const b2 = later[at + 2];
    const a3 = earlier[at + 3];
    const b3 = later[at + 3];
    earlier[at] = count;
    earlier[at + 1] += gap * shareB;
    earlier[at + 2] = a2 + b2 + between;
    earlier[at + 3] = a3 + b3 + gap * (between * (shareA - shareB) + 3 * (shareA * b2 - shareB * a2));
    earlier[at + 4] +=
      later[at + 4] +
      squaredGap * (between * (1 - 3 * shareA * shareB) + 6 * (shareA * shareA * b2 + shareB * shareB * a2)) +
      4 * gap * (shareA * b3 - shareB * a3);
  }
}
