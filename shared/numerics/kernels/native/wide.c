// The passes of wide.ts over a matrix of many short columns.
#include "kernels.h"

INLINED void dots(bool squares, double *out, Matrix a, const double *v) {
  const size_t tiled = a.rows & ~(size_t)3;
  for (size_t j = 0; j < a.columns; j += 4) {
    const double *x = a.first + j * a.stride;
    __m256d even = _mm256_setzero_pd(), odd = even;
    for (size_t t = 0; t < tiled; t += 4) {
      __m256d products[4];
      UNROLLED for (size_t i = 0; i < 4; i++) {
        const __m256d rows = _mm256_loadu_pd(x + i * a.stride + t);
        products[i] = rows * (squares ? rows : _mm256_loadu_pd(v + t));
      }
      even += folded(products[0], products[2]);
      odd += folded(products[1], products[3]);
    }
    __m256d totals = _mm256_hadd_pd(even, odd);
    for (size_t t = tiled; t < a.rows; t++) {
      const __m256d row = _mm256_setr_pd(x[t], x[a.stride + t], x[2 * a.stride + t], x[3 * a.stride + t]);
      totals += row * (squares ? row : _mm256_set1_pd(v[t]));
    }
    _mm256_storeu_pd(out + j, totals);
  }
}

AVX2 void wide_dots(double *out, Matrix a, const double *v) {
  if (v) dots(false, out, a, v);
  else dots(true, out, a, NULL);
}

/** Adds `width` columns, times their weights, to out. The last four rows may overlap the four before. */
INLINED void add_columns(size_t width, double *out, const double *x, size_t stride, size_t rows, const double *v) {
  __m256d weights[8], foot = _mm256_loadu_pd(out + rows - 4);
  UNROLLED for (size_t j = 0; j < width; j++) weights[j] = _mm256_set1_pd(v[j]);
  for (size_t t = 0; t + 4 < rows; t += 4) {
    __m256d sum = _mm256_loadu_pd(out + t);
    UNROLLED for (size_t j = 0; j < width; j++) sum += _mm256_loadu_pd(x + j * stride + t) * weights[j];
    _mm256_storeu_pd(out + t, sum);
  }
  UNROLLED for (size_t j = 0; j < width; j++) foot += _mm256_loadu_pd(x + j * stride + rows - 4) * weights[j];
  _mm256_storeu_pd(out + rows - 4, foot);
}

AVX2 void wide_combination(double *out, Matrix a, const double *v) {
  for (size_t t = 0; t < a.rows; t++) out[t] = 0;
  size_t j = 0;
  for (; j + 8 <= a.columns; j += 8) add_columns(8, out, a.first + j * a.stride, a.stride, a.rows, v + j);
  for (; j < a.columns; j++) add_columns(1, out, a.first + j * a.stride, a.stride, a.rows, v + j);
}
