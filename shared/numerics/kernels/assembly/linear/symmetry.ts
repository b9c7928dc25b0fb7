// Making a contiguous square matrix symmetric, two rows and two columns at a time.

export function mirrorUpperTriangle(matrix: usize, stride: usize): void {
  for (let row: usize = 0, column = matrix; row < stride; row += 16, column += 2 * stride) {
    const paired = row + 8 < stride;
    let to = matrix + row;
    for (let from = column; from < column + row; from += 16, to += 2 * stride) {
      const left = v128.load(from);
      if (paired) {
        const right = v128.load(from + stride);
        v128.store(to, f64x2.shuffle(left, right, 0, 2));
        v128.store(to + stride, f64x2.shuffle(left, right, 1, 3));
      } else {
        v128.store64_lane(to, left, 0);
        v128.store64_lane(to + stride, left, 1);
      }
    }
    if (paired) store<f64>(to, load<f64>(to + stride), 8);
  }
}

/** Overwrites A with (A + A') / 2. */
export function symmetrise(matrix: usize, stride: usize): void {
  const halves = f64x2.splat(0.5);
  let row: usize = 0;
  let column = matrix;
  for (; row + 8 < stride; row += 16, column += 2 * stride) {
    for (let above = column, below = matrix + row; above <= column + row; above += 16, below += 2 * stride) {
      const first = v128.load(below);
      const second = v128.load(below + stride);
      const left = f64x2.mul(halves, f64x2.add(v128.load(above), f64x2.shuffle(first, second, 0, 2)));
      const right = f64x2.mul(halves, f64x2.add(v128.load(above + stride), f64x2.shuffle(first, second, 1, 3)));
      v128.store(above, left);
      v128.store(above + stride, right);
      v128.store(below, f64x2.shuffle(left, right, 0, 2));
      v128.store(below + stride, f64x2.shuffle(left, right, 1, 3));
    }
  }
  if (row == stride) return;
  for (let above = column, below = matrix + row; above < column + row; above += 8, below += stride) {
    const mean = 0.5 * (load<f64>(above) + load<f64>(below));
    store<f64>(above, mean);
    store<f64>(below, mean);
  }
}
