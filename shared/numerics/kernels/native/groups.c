// As groups.ts and slope.ts: neighbouring groups share a vector.
#include "kernels.h"

/** `fours` fours of groups from `top`. */
INLINED void dots_of(size_t fours, size_t top, double *out, size_t count, size_t rows, const double *a, const double *b) {
  __m256d sums[4];
  UNROLLED for (size_t i = 0; i < fours; i++) sums[i] = ZEROS;
  for (size_t row = top; row < rows; row += count)
    UNROLLED for (size_t i = 0; i < fours; i++) sums[i] += FOUR(a + row + 4 * i) * FOUR(b + row + 4 * i);
  UNROLLED for (size_t i = 0; i < fours; i++) FOUR(out + top + 4 * i) = sums[i];
}

AVX2 void group_dots(Matrix out, Matrix a, const double *b) {
  const size_t count = out.rows;
  for (size_t j = 0; j < a.columns; j++) {
    double *to = out.first + j * out.stride;
    const double *column = a.first + j * a.stride;
    size_t top = 0;
    for (; top + 16 <= count; top += 16) dots_of(4, top, to, count, a.rows, column, b);
    for (; top < count; top += 4) dots_of(1, least(top, count - 4), to, count, a.rows, column, b);
  }
}

AVX2 void mix_groups(double *out, Matrix a, const double *scales, double own, double shared) {
  const size_t count = a.rows, rows = count * a.columns;
  for (size_t top = 0; top + 8 <= count; top += 8) {
    __m256d upper = ZEROS, lower = ZEROS;
    for (size_t row = top; row < rows; row += count) upper += FOUR(a.first + row), lower += FOUR(a.first + row + 4);
    const __m256d upper_scales = FOUR(scales + top), lower_scales = FOUR(scales + top + 4);
    for (size_t row = top; row < rows; row += count) {
      FOUR(out + row) = upper * shared * upper_scales + FOUR(a.first + row) * (upper_scales * own);
      FOUR(out + row + 4) = lower * shared * lower_scales + FOUR(a.first + row + 4) * (lower_scales * own);
    }
  }
}

INLINED double sum_of(__m256d four) {
  return (four[0] + four[2]) + (four[1] + four[3]);
}

AVX2 void fit_slope(double *out, double *e, double *scores, Matrix groups, const double *w, double bread) {
  const size_t count = groups.rows, rows = count * groups.columns;
  const double *y = groups.first;
  __m256d sums = ZEROS, dots = ZEROS;
  size_t t = 0;
  for (; t + 8 <= rows; t += 8) {
    sums += folded(FOUR(y + t), FOUR(y + t + 4));
    dots += folded(FOUR(y + t) * FOUR(w + t), FOUR(y + t + 4) * FOUR(w + t + 4));
  }
  double total = sum_of(sums), slope = sum_of(dots);
  for (; t < rows; t++) total += y[t], slope += y[t] * w[t];

  const double mean = total / (double)rows, rate = slope / bread;
  // Two lanes of e'e, and two of Σ(we)².
  __m256d pairs = ZEROS;
  size_t top = 0;
  for (; top + 4 <= count; top += 4) {
    __m256d sum = ZEROS, score = ZEROS;
    for (size_t row = top; row < rows; row += count) {
      const __m256d weights = FOUR(w + row), residuals = FOUR(y + row) - (mean + rate * weights), products = weights * residuals;
      FOUR(e + row) = residuals;
      sum += residuals;
      score += products;
      pairs += folded(residuals * residuals, products * products);
    }
    FOUR(scores + top) = sum;
    FOUR(scores + count + top) = score;
  }
  double squares = pairs[0] + pairs[1], white = pairs[2] + pairs[3];
  for (; top < count; top++) {
    double sum = 0, score = 0;
    for (size_t row = top; row < rows; row += count) {
      const double residual = e[row] = y[row] - (mean + rate * w[row]), product = w[row] * residual;
      sum += residual, score += product, squares += residual * residual, white += product * product;
    }
    scores[top] = sum;
    scores[count + top] = score;
  }
  out[0] = squares, out[1] = slope, out[2] = white;
}
