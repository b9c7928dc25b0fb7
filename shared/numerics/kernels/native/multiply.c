// Every entry adds its terms in order, so a vector can hold any four rows. The last tile may overlap the one before.
#include "kernels.h"

#define MAX_TERMS 4

/** As short-product.ts: the scale goes into b. */
INLINED void short_column(size_t terms, double *out, const double *base, Matrix a, const double *b, size_t step, double scale) {
  __m256d factors[MAX_TERMS] = {0};
  UNROLLED for (size_t k = 0; k < terms; k++) factors[k] = _mm256_set1_pd(scale * b[k * step]);
  for (size_t t = 0; t < a.rows; t += 8) {
    t = least(t, a.rows - 8);
    UNROLLED for (size_t row = t; row < t + 8; row += 4) {
      __m256d sum = FOUR(a.first + row) * factors[0];
      UNROLLED for (size_t k = 1; k < terms; k++) sum += FOUR(a.first + k * a.stride + row) * factors[k];
      if (base) sum += FOUR(base + row);
      FOUR(out + row) = sum;
    }
  }
}

/** Sixteen rows from `top`, of `width` columns from `left`. */
INLINED void tile(size_t width, Matrix out, Matrix base, Matrix a, Factor b, size_t top, size_t left, size_t terms, double scale) {
  __m256d sums[2][4];
  UNROLLED for (size_t i = 0; i < 4; i++) sums[0][i] = sums[1][i] = ZEROS;
  const double *x = a.first + top, *y = b.first + left * b.column_step;
  for (size_t k = 0; k < terms; k++, x += a.stride, y += b.row_step)
    UNROLLED for (size_t i = 0; i < 4; i++)
      UNROLLED for (size_t j = 0; j < width; j++) sums[j][i] += FOUR(x + 4 * i) * y[j * b.column_step];
  UNROLLED for (size_t j = 0; j < width; j++) {
    UNROLLED for (size_t i = 0; i < 4; i++) {
      const size_t row = top + 4 * i, column = left + j;
      __m256d entries = sums[j][i] * scale;
      if (base.first) entries += FOUR(base.first + column * base.stride + row);
      FOUR(out.first + column * out.stride + row) = entries;
    }
  }
}

AVX2 void multiply(Matrix out, Matrix base, Matrix a, Factor b, double scale, bool upper) {
  if (a.columns <= MAX_TERMS) {
    for (size_t j = 0; j < out.columns; j++) {
      double *to = out.first + j * out.stride;
      const double *from = base.first ? base.first + j * base.stride : NULL, *column = b.first + j * b.column_step;
      switch (upper ? least(j + 1, a.columns) : a.columns) {
      case 1: short_column(1, to, from, a, column, b.row_step, scale); break;
      case 2: short_column(2, to, from, a, column, b.row_step, scale); break;
      case 3: short_column(3, to, from, a, column, b.row_step, scale); break;
      default: short_column(4, to, from, a, column, b.row_step, scale);
      }
    }
    return;
  }
  for (size_t top = 0; top < a.rows; top += 16) {
    top = least(top, a.rows - 16);
    for (size_t left = 0; left < out.columns; left += 2) {
      const size_t terms = upper ? least(left + 2, a.columns) : a.columns;
      if (left + 1 < out.columns) tile(2, out, base, a, b, top, left, terms, scale);
      else tile(1, out, base, a, b, top, left, terms, scale);
    }
  }
}

AVX2 void shift_and_scale(Matrix out, Matrix a, const double *shifts, const double *scales) {
  const size_t foot = a.rows - 4;
  for (size_t j = 0; j < a.columns; j++) {
    double *to = out.first + j * out.stride;
    const double *from = a.first + j * a.stride, shift = shifts[j];
    UNROLLED for (size_t t = 0; t < foot; t += 4) FOUR(to + t) = (FOUR(from + t) + shift) * FOUR(scales + t);
    FOUR(to + foot) = (FOUR(from + foot) + shift) * FOUR(scales + foot);
  }
}

AVX2 void add_scores(Matrix out, Matrix base, const double *y, Matrix x, const double *b, Matrix z, Matrix w) {
  for (size_t top = 0; top < out.rows; top += 16) {
    top = least(top, out.rows - 16);
    __m256d residuals[4], sums[4];
    UNROLLED for (size_t i = 0; i < 4; i++) residuals[i] = FOUR(y + top + 4 * i);
    for (size_t k = 0; k < x.columns; k++)
      UNROLLED for (size_t i = 0; i < 4; i++) residuals[i] -= FOUR(x.first + k * x.stride + top + 4 * i) * b[k];
    for (size_t j = 0; j < out.columns; j++) {
      UNROLLED for (size_t i = 0; i < 4; i++) sums[i] = ZEROS;
      for (size_t k = 0; k < z.columns; k++)
        UNROLLED for (size_t i = 0; i < 4; i++) sums[i] += FOUR(z.first + k * z.stride + top + 4 * i) * w.first[j * w.stride + k];
      UNROLLED for (size_t i = 0, row = top; i < 4; i++, row += 4)
        FOUR(out.first + j * out.stride + row) = FOUR(base.first + j * base.stride + row) + sums[i] * residuals[i];
    }
  }
}
