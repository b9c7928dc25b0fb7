export type Extent = [lowest: number, highest: number];

export interface Tick {
  at: number;
  text: string;
}

export interface Axis {
  label: string;
  domain: Extent;
  log?: boolean;
  /** The values of a parameter. They give way to round numbers if there is no room for them. */
  values?: number[];
  /** Words for the positions 0, 1, 2 and so on. */
  names?: string[];
}

export function extentOf(values: Iterable<number>): Extent {
  let [lowest, highest] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
  }
  if (lowest > highest) return [0, 1];
  const spare = highest - lowest > 1e-12 * Math.abs(highest) ? 0 : Math.abs(highest) / 10 || 1;
  return [lowest - spare, highest + spare];
}

export function within([lowest, highest]: Extent, value: number): number {
  return Math.min(highest, Math.max(lowest, value));
}

export function evenlySpaced([lowest, highest]: Extent, count: number): number[] {
  return Array.from({ length: count }, (_, i) => lowest + ((highest - lowest) * i) / (count - 1));
}

export function namedAxis(label: string, names: string[]): Axis {
  return { label, names, domain: [-0.4, names.length - 0.6] };
}

export function withMinus(text: string): string {
  return text.replace(/(^|e)-/g, "$1−");
}

/** "95%" for 0.95. */
export function percent(share: number, digits: number = 3): string {
  return `${Number((100 * share).toPrecision(digits))}%`;
}

/** Multiples of 1, 2 or 5 times a power of ten: at most `room` of them, unless that leaves fewer than three. */
function roundTicks([lowest, highest]: Extent, room: number): Tick[] {
  const power = Math.floor(Math.log10((highest - lowest) / room));
  const choices = [0.5, 1, 2, 5, 10].map((factor) => {
    const step = factor * 10 ** power;
    const [first, last] = [Math.ceil(lowest / step - 1e-9), Math.floor(highest / step + 1e-9)];
    return { step, places: Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step) };
  });
  const fitting = choices.findIndex(({ places }) => places.length <= room);
  const chosen = choices.at(fitting) ?? choices[0];
  const { step, places } = chosen.places.length < 3 && fitting > 0 ? choices[fitting - 1] : chosen;
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  function text(at: number): string {
    if (decimals <= 5 && Math.abs(at) < 1e6) return at.toFixed(decimals);
    return at === 0 ? "0" : Number(at.toPrecision(12)).toExponential().replace("e+", "e");
  }
  return places.map((at) => ({ at, text: withMinus(text(at)) }));
}

/** The ticks that fit along `length` pixels, where `extent` gives the pixels that a label takes. */
export function ticksOf(axis: Axis, length: number, extent: (text: string) => number): Tick[] {
  const { domain, log, values, names } = axis;
  if (names) return names.map((text, at) => ({ at, text }));
  const scaled = log ? Math.log : Number;
  const pixel = (at: number): number => (length * scaled(at)) / (scaled(domain[1]) - scaled(domain[0]));
  const isClear = (left: Tick, right: Tick): boolean =>
    pixel(right.at) - pixel(left.at) >= (extent(left.text) + extent(right.text)) / 2 + 5;
  const fits = (ticks: Tick[]): boolean => ticks.every((tick, i) => i === 0 || isClear(ticks[i - 1], tick));

  const own = (values ?? []).toSorted((a, b) => a - b).map((at) => ({ at, text: withMinus(String(at)) }));
  if (values && fits(own)) return own;
  if (log) return own.reduce((kept, tick) => (isClear(kept[kept.length - 1], tick) ? [...kept, tick] : kept), [own[0]]);
  for (let room = Math.min(7, Math.max(3, Math.round(length / 28))); room >= 3; room--) {
    const ticks = roundTicks(domain, room);
    if (fits(ticks)) return ticks;
  }
  return roundTicks(domain, 3).filter((_, i) => i % 2 === 0);
}
