import { dot } from "./cross-product";

const MAX_SWEEPS = 60;

/** The tangent of the smaller rotation that makes [pp, pq; pq, qq] diagonal. */
function tangentFor(pp: f64, qq: f64, pq: f64): f64 {
  const theta = (qq - pp) / (2 * pq);
  return copysign(1.0, theta) / (abs(theta) + sqrt(theta * theta + 1));
}

function rotate(x: usize, y: usize, step: usize, count: usize, cosine: f64, sine: f64): void {
  for (let t: usize = 0; t < count * step; t += step) {
    const first = load<f64>(x + t);
    const second = load<f64>(y + t);
    store<f64>(x + t, cosine * first - sine * second);
    store<f64>(y + t, sine * first + cosine * second);
  }
}

/**
 * Cyclic Jacobi: leaves the eigenvalues on the diagonal of A, and rotates `vectors` (the identity on entry) into the
 * eigenvectors. False if it does not converge, as with a NaN.
 */
export function symmetricEigen(a: usize, vectors: usize, order: usize): bool {
  const stride = order << 3;
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let settled = true;
    for (let p: usize = 0; p < order; p++) {
      for (let q = p + 1; q < order; q++) {
        const columnP = a + p * stride;
        const columnQ = a + q * stride;
        const pp = load<f64>(columnP + (p << 3));
        const qq = load<f64>(columnQ + (q << 3));
        const pq = load<f64>(columnQ + (p << 3));
        if (abs(pq) <= 1e-16 * sqrt(abs(pp)) * sqrt(abs(qq))) continue;
        settled = false;
        const tangent = tangentFor(pp, qq, pq);
        const cosine = 1 / sqrt(tangent * tangent + 1);
        const sine = tangent * cosine;
        rotate(columnP, columnQ, 8, order, cosine, sine);
        rotate(a + (p << 3), a + (q << 3), stride, order, cosine, sine);
        rotate(vectors + p * stride, vectors + q * stride, 8, order, cosine, sine);
        store<f64>(columnP + (p << 3), pp - tangent * pq);
        store<f64>(columnQ + (q << 3), qq + tangent * pq);
        store<f64>(columnQ + (p << 3), 0);
        store<f64>(columnP + (q << 3), 0);
      }
    }
    if (settled) return true;
  }
  return false;
}

/**
 * One-sided Jacobi (Hestenes 1958): rotates pairs of columns of A until all are orthogonal, and `vectors` (the identity
 * on entry) with them. No entry of A may be much above 1. A column whose squares sum to under `negligible` is left alone.
 */
export function orthogonaliseColumns(a: usize, vectors: usize, rows: usize, columns: usize, negligible: f64): bool {
  const bytes = rows << 3;
  const tolerance = 2 * f64.EPSILON * sqrt(f64(rows));
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let settled = true;
    for (let p: usize = 0; p < columns; p++) {
      for (let q = p + 1; q < columns; q++) {
        const columnP = a + p * bytes;
        const columnQ = a + q * bytes;
        const pp = dot(columnP, columnP, bytes);
        const qq = dot(columnQ, columnQ, bytes);
        const pq = dot(columnP, columnQ, bytes);
        if (min(pp, qq) < negligible || abs(pq) <= tolerance * sqrt(pp) * sqrt(qq)) continue;
        settled = false;
        const tangent = tangentFor(pp, qq, pq);
        const cosine = 1 / sqrt(tangent * tangent + 1);
        const sine = tangent * cosine;
        rotate(columnP, columnQ, 8, rows, cosine, sine);
        rotate(vectors + p * (columns << 3), vectors + q * (columns << 3), 8, columns, cosine, sine);
      }
    }
    if (settled) return true;
  }
  return false;
}
