// The kernels' best rates, which bound what any study can reach.
import { correlate, cholesky, gram, withScratch } from "../shared/numerics/index.js";
import { KeyedRandom } from "../shared/numerics/random/random.js";

const ROUNDS = 2000;

function leastNanoseconds(action: () => unknown): number {
  let least = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    withScratch(action);
    least = Math.min(least, performance.now() - began);
  }
  return 1e6 * least;
}

export async function measure(): Promise<string[]> {
  const random = new KeyedRandom(Uint8Array.from({ length: 32 }, (_, i) => i));
  const [T, N] = [960, 48];
  const sample = random.normals(T, N);
  const root = cholesky(gram(sample));
  const multiplyAdds = (T * N * (N + 1)) / 2;
  return [
    `a normal draw: ${(leastNanoseconds(() => random.normals(T, N)) / (T * N)).toFixed(2)} ns`,
    `a multiply-add in a ${T} × ${N} cross-product: ${(leastNanoseconds(() => gram(sample)) / multiplyAdds).toFixed(3)} ns`,
    `a multiply-add in its triangular product: ${(leastNanoseconds(() => correlate(sample, root)) / multiplyAdds).toFixed(3)} ns`,
  ];
}
