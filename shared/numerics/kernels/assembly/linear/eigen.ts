const MAX_SWEEPS = 60;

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
        const theta = (qq - pp) / (2 * pq);
        const tangent = copysign(1.0, theta) / (abs(theta) + sqrt(theta * theta + 1));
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
