// As in tile.ts, an entry has one sum for the even rows and one for the odd. So a vector holds the sums of two entries.
#include "kernels.h"
#include <immintrin.h>

/** Two rows of two columns. */
INLINED __m256d two_by_two(const double *left, const double *right) {
  return _mm256_loadu2_m128d(right, left);
}

/** Two rows of a column, twice. */
INLINED __m256d two_rows_twice(const double *column) {
  return _mm256_broadcast_pd((const __m128d *)column);
}

/** The four columns of A from `top`, against `width` columns of B from `left`. Missing ones repeat the first. */
INLINED void tile(size_t width, Matrix out, Matrix a, size_t top, Matrix b, size_t left, double scale) {
  const size_t height = top + 4 <= a.columns ? 4 : a.columns % 4, paired = a.rows & ~(size_t)1;
  const double *x[4], *y = b.first + left * b.stride;
  UNROLLED for (size_t i = 0; i < 4; i++) x[i] = a.first + (top + (i < height ? i : 0)) * a.stride;

  // An odd last row is added first.
  __m256d even[6], odd[6];
  UNROLLED for (size_t j = 0; j < width; j++) {
    even[j] = odd[j] = _mm256_setzero_pd();
    if (paired == a.rows) continue;
    const double last = y[j * b.stride + paired];
    even[j] = _mm256_setr_pd(x[0][paired] * last, 0, x[2][paired] * last, 0);
    odd[j] = _mm256_setr_pd(x[1][paired] * last, 0, x[3][paired] * last, 0);
  }
  for (size_t t = 0; t < paired; t += 2) {
    const __m256d first = two_by_two(x[0] + t, x[2] + t), second = two_by_two(x[1] + t, x[3] + t);
    UNROLLED for (size_t j = 0; j < width; j++) {
      const __m256d factor = two_rows_twice(y + j * b.stride + t);
      even[j] += first * factor;
      odd[j] += second * factor;
    }
  }
  UNROLLED for (size_t j = 0; j < width; j++) {
    const __m256d entries = _mm256_hadd_pd(even[j], odd[j]) * scale;
    double *to = out.first + (left + j) * out.stride + top;
    if (height == 4) _mm256_storeu_pd(to, entries);
    else for (size_t i = 0; i < height; i++) to[i] = entries[i];
  }
}

AVX2 void cross_product(Matrix out, Matrix a, Matrix b, double scale, bool upper) {
  for (size_t top = 0; top < a.columns; top += 4) {
    for (size_t left = upper ? top : 0, width; left < b.columns; left += width) {
      // A narrow tile waits for its sums, so the last two tiles share their columns evenly.
      const size_t rest = b.columns - left;
      width = rest <= 6 ? rest : rest < 12 ? rest / 2 : 6;
      switch (width) {
      case 1: tile(1, out, a, top, b, left, scale); break;
      case 2: tile(2, out, a, top, b, left, scale); break;
      case 3: tile(3, out, a, top, b, left, scale); break;
      case 4: tile(4, out, a, top, b, left, scale); break;
      case 5: tile(5, out, a, top, b, left, scale); break;
      default: tile(6, out, a, top, b, left, scale);
      }
    }
  }
}
