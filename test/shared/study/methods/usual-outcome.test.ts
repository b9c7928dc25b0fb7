import { expect, test } from "vitest";
import { Matrix, withScratch } from "../../../../shared/numerics/index.js";
import { KeyedRandom } from "../../../../shared/numerics/random/random.js";
import { compileMethods } from "../../../../shared/study/methods/compile.js";
import type { Estimator, EstimatorResult, Values } from "../../../../shared/study/methods/types.js";

const ODD_VALUES = [NaN, Infinity, -Infinity, -1, 0];

/** What each of many outcomes leaves in the frame, or why it fails. `shape` gives them their form. */
function recorded(count: number, settings: object, shape: (values: number[]) => Values): unknown[] {
  const method: Estimator<EstimatorResult> = {
    kind: "estimator",
    quantities: ["a", "b", "c"].slice(0, count),
    truth: [0.5, -1, 2].slice(0, count),
    nullValue: [0.25, 1, 0].slice(0, count),
    compute: (outcome) => outcome,
    ...settings,
  };
  const { layout, recorders } = compileMethods({ method }, []);
  const random = new KeyedRandom(new Uint8Array(32));
  const spoilt = (value: number): number => ODD_VALUES[random.integer(60)] ?? value;
  const draw = (next: () => number): Values => shape(Array.from({ length: count }, () => spoilt(next())));
  return Array.from({ length: 300 }, (_, replication) => {
    const frame = {
      moments: new Float64Array(layout.momentSeries),
      quantiles: new Float64Array(layout.quantileSeries),
      counters: new Uint32Array(layout.counters),
    };
    const outcome = {
      estimate: draw(() => 2 * random.normal()),
      se: draw(() => random.exponential()),
      ...("df" in settings && { df: replication % 3 === 2 ? 1 : 30 }),
      ...(replication % 7 === 6 && { lower: shape(Array(count).fill(0)), upper: shape(Array(count).fill(1)) }),
    };
    try {
      recorders[0].record(outcome, frame);
      return frame;
    } catch (error) {
      return [(error as Error).message, frame];
    }
  });
}

test.for([{}, { df: NaN }, { criticalValue: 1 }, { measures: ["rejection"] }, { measures: ["bias", "coverage90"] }])(
  "numbers and vectors, which take the shortcut, are recorded as lists are: %j",
  (settings) => {
    withScratch(() => {
      const asList = (values: number[]): Values => values;
      const asVector = (values: number[]): Values => Matrix.vector(values);
      expect(recorded(1, settings, ([value]) => value)).toEqual(recorded(1, settings, asList));
      expect(recorded(3, settings, asVector)).toEqual(recorded(3, settings, asList));
    });
  },
);
