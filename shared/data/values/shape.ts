// Measures of a series that tell returns, rates and levels apart.

export function present(values: readonly number[]): number[] {
  return values.filter((value) => !Number.isNaN(value));
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function deviationsOf(values: readonly number[]): number[] {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

/** From the mean absolute deviation, which outliers move less than they do the variance. */
export function volatility(values: readonly number[], counts: (value: number) => boolean = () => true): number {
  let count = 0;
  let sum = 0;
  for (let row = 0; row < values.length; row++) {
    if (!counts(values[row])) continue;
    count++;
    sum += values[row];
  }
  const centre = sum / count;
  let deviations = 0;
  for (let row = 0; row < values.length; row++) if (counts(values[row])) deviations += Math.abs(values[row] - centre);
  return (deviations / count) * Math.sqrt(Math.PI / 2);
}

function meanProduct(a: readonly number[], b: readonly number[]): number {
  return mean(a.map((value, index) => value * b[index]));
}

export function isPersistent(values: readonly number[]): boolean {
  const deviations = deviationsOf(values);
  const autocorrelation = meanProduct(deviations.slice(1), deviations) / meanProduct(deviations, deviations);
  return autocorrelation > 0.25 + 1 / Math.sqrt(values.length);
}

/** Over the pairs that have both values. */
export function correlation(a: readonly number[], b: readonly number[]): number {
  const [x, y] = [a, b].map((values) => deviationsOf(values.filter((_, row) => Number.isFinite(a[row] + b[row]))));
  return meanProduct(x, y) / Math.sqrt(meanProduct(x, x) * meanProduct(y, y));
}

/** Whether three values in four are near the one before in size, as prices are. Of returns, under one in three is. */
export function isSmooth(values: readonly number[]): boolean {
  const nearRatio = Math.exp(0.5);
  let steps = 0;
  let jumps = 0;
  let last = 0;
  for (let row = 0; row < values.length && 4 * jumps <= values.length; row++) {
    const size = Math.abs(values[row]);
    if (!(size > 0)) continue;
    if (last > 0) {
      steps++;
      jumps += Number(size >= nearRatio * last) | Number(last >= nearRatio * size);
    }
    last = size;
  }
  return 4 * jumps <= steps;
}
