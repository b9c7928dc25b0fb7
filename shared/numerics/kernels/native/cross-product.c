// Sums in the order of tile.ts: a vector holds the four sums of one entry.
#include "kernels.h"

#define ROWS_AT_ONCE 480
/** Twelve sums, three operands and a product fill the sixteen registers. */
#define TILE_WIDTH 6
/** The compiler would otherwise load or compute the value again at each use. */
#define KEEP_IN(registers, value) __asm__("" : registers(value))

/** Entry (i, j), times the scale, goes to first[i * row_step + j * column_step]. */
typedef struct {
  double *first;
  size_t row_step, column_step;
  double scale;
} Target;

/** The first `count` numbers from `address`, and then zeros. */
INLINED __m256d first_of(size_t count, const double *address) {
  if (count == 4) return FOUR(address);
  return _mm256_zextpd128_pd256(count == 2 ? _mm_loadu_pd(address) : _mm_load_sd(address));
}

/** Adds the products of `count` rows from `row`. */
INLINED void add_rows(size_t count, size_t height, size_t width, __m256d sums[][2], const double **a, const double **b, size_t row, bool is_first) {
  __m256d x[2];
  UNROLLED for (size_t i = 0; i < height; i++) x[i] = first_of(count, a[i] + row);
  UNROLLED for (size_t j = 0; j < width; j++) {
    __m256d y = first_of(count, b[j] + row);
    KEEP_IN("+x", y);
    UNROLLED for (size_t i = 0; i < height; i++) sums[j][i] = is_first ? x[i] * y : sums[j][i] + x[i] * y;
  }
}

/** The rows from `start`, of the first `height` columns of A and the first `width` of B. */
INLINED void tile(size_t height, size_t width, Target out, Matrix a, Matrix b, size_t start) {
  const size_t paired = a.rows & ~(size_t)1, end = least(start + ROWS_AT_ONCE, paired);
  __m256d sums[TILE_WIDTH][2];
  const double *x[2] = {a.first, a.first + a.stride}, *y[TILE_WIDTH];
  KEEP_IN("+r", x[1]);
  UNROLLED for (size_t j = 0; j < width; j++) {
    sums[j][0] = sums[j][1] = ZEROS;
    y[j] = b.first + j * b.stride;
    KEEP_IN("+r", y[j]);
  }
  if (start == 0 && paired < a.rows) add_rows(1, height, width, sums, x, y, paired, true);
  size_t row = start;
  for (const size_t whole = end & ~(size_t)3; row < whole; row += 4) add_rows(4, height, width, sums, x, y, row, false);
  if (row < end) add_rows(2, height, width, sums, x, y, row, false);
  UNROLLED for (size_t j = 0; j < width; j++) {
    const __m256d halves = _mm256_hadd_pd(sums[j][0], sums[j][1]) * out.scale;
    double *upper = out.first + j * out.column_step, *lower = upper + (height - 1) * out.row_step;
    __m128d entries = _mm256_castpd256_pd128(halves);
    if (start > 0) entries += _mm_setr_pd(*upper, *lower);
    if (end > start + 2) entries += _mm256_extractf128_pd(halves, 1);
    *lower = entries[1];
    *upper = entries[0];
  }
}

INLINED void tile_of_width(size_t height, size_t width, Target out, Matrix a, Matrix b, size_t start) {
  switch (width) {
  case 1: tile(height, 1, out, a, b, start); break;
  case 2: tile(height, 2, out, a, b, start); break;
  case 3: tile(height, 3, out, a, b, start); break;
  case 4: tile(height, 4, out, a, b, start); break;
  case 5: tile(height, 5, out, a, b, start); break;
  default: tile(height, 6, out, a, b, start);
  }
}

/** A few columns of B stay in the first-level cache while the columns of A pass. */
static AVX2 void in_tiles(Target out, Matrix a, Matrix b, bool upper) {
  for (size_t start = 0; start + 1 < a.rows; start += ROWS_AT_ONCE) {
    for (size_t left = 0, right; left < b.columns; left = right) {
      // A narrow tile waits for its sums, so the last two tiles share their columns.
      const size_t rest = b.columns - left;
      right = left + (rest <= TILE_WIDTH ? rest : rest <= 8 ? 4 : TILE_WIDTH);
      for (size_t i = 0; i < a.columns && (i < right || !upper); i += 2) {
        const size_t j = upper && i > left ? i : left;
        Target to = out;
        Matrix x = a, y = b;
        to.first += i * out.row_step + j * out.column_step, x.first += i * a.stride, y.first += j * b.stride;
        if (i + 1 < a.columns) tile_of_width(2, right - j, to, x, y, start);
        else tile_of_width(1, right - j, to, x, y, start);
      }
    }
  }
}

INLINED double dot(const double *x, const double *y, size_t rows) {
  __m256d low = ZEROS, high = ZEROS;
  size_t t = 0;
  for (; t + 8 <= rows; t += 8) low += FOUR(x + t) * FOUR(y + t), high += FOUR(x + t + 4) * FOUR(y + t + 4);
  __m128d first = _mm256_castpd256_pd128(low), second = _mm256_extractf128_pd(low, 1);
  for (; t + 2 <= rows; t += 2) first += _mm_loadu_pd(x + t) * _mm_loadu_pd(y + t);
  if (t < rows) second += _mm_load_sd(x + t) * _mm_load_sd(y + t);
  const __m128d pair = (first + second) + (_mm256_castpd256_pd128(high) + _mm256_extractf128_pd(high, 1));
  return pair[0] + pair[1];
}

AVX2 void cross_product(Matrix out, Matrix a, Matrix b, double scale, bool upper) {
  // As in WebAssembly, a last column that is left over from the fours is summed by `dot`.
  if (a.columns % 4 == 1) {
    const size_t last = --a.columns;
    for (size_t j = upper ? last : 0; j < b.columns; j++)
      out.first[j * out.stride + last] = scale * dot(a.first + last * a.stride, b.first + j * b.stride, a.rows);
  }
  // Tiles are wider than they are high.
  if (b.columns < a.columns && !upper) in_tiles((Target){out.first, out.stride, 1, scale}, b, a, false);
  else in_tiles((Target){out.first, 1, out.stride, scale}, a, b, upper);
}
