// Kernels for AVX2. Each does the operations of its namesake in ../assembly in the same order, for the same bits.
// Matrices are column-major, and strides count numbers. Nothing here allocates or keeps state.
#pragma once
#include <immintrin.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** Only these functions use AVX2, so that the addon itself loads on any x86-64 processor. */
#define AVX2 __attribute__((target("avx2")))
#define INLINED static inline __attribute__((always_inline)) AVX2
/** Only in an unrolled loop does an array of sums stay in registers. */
#define UNROLLED _Pragma("GCC unroll 8")

typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
/** The four numbers from `address` on, to read or to write. */
#define FOUR(address) (*(Four *)(address))
#define ZEROS _mm256_setzero_pd()

INLINED size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

/** The first two numbers plus the last two, of each vector: what WebAssembly's two lanes hold. */
INLINED __m256d folded(__m256d left, __m256d right) {
  return _mm256_blend_pd(left, right, 0xc) + _mm256_permute2f128_pd(left, right, 0x21);
}

typedef struct {
  double *first;
  size_t stride, rows, columns;
} Matrix;

/** out = scale A'B. If `upper`, entries below the diagonal may be left out. */
void cross_product(Matrix out, Matrix a, Matrix b, double scale, bool upper);

/** A matrix whose entry (k, j) is first[k * row_step + j * column_step], so that it may be a transpose. */
typedef struct {
  const double *first;
  size_t row_step, column_step;
} Factor;

/** out = base + scale AB, where base.first may be NULL. A has at least 16 rows. If `upper`, B is upper triangular. */
void multiply(Matrix out, Matrix base, Matrix a, Factor b, double scale, bool upper);

/** out = A'v or, without v, each column's sum of squares. A has whole fours of columns. */
void wide_dots(double *out, Matrix a, const double *v);

/** out = Av. A has at least four rows. */
void wide_combination(double *out, Matrix a, const double *v);

/** out[i, j] = (A[i, j] + shifts[j]) scales[i]. A has at least four rows. */
void shift_and_scale(Matrix out, Matrix a, const double *shifts, const double *scales);

/** out = base + diag(y - Xb) ZW, for at least 16 rows. */
void add_scores(Matrix out, Matrix base, const double *y, Matrix x, const double *b, Matrix z, Matrix w);

/** out[g, j] = the sum over group g of A[row, j] b[row]. There are out.rows groups, and at least four. */
void group_dots(Matrix out, Matrix a, const double *b);

/** Each column of A holds one member of every group. Mixes whole eights of groups. */
void mix_groups(double *out, Matrix a, const double *scales, double own, double shared);

/** Y is laid out like the A of mix_groups. Writes e, two columns of scores, and the first three numbers of out. */
void fit_slope(double *out, double *e, double *scores, Matrix y, const double *w, double bread);

#define LAYERS 1024

/**
 * Draws `fours` fours of normals from a pair of generators. A draw outside its layer's core keeps its random word
 * instead, and its index goes on the list `unfinished`. The list ends with -1.
 */
void fill_from_cores(uint64_t *generators, double *out, size_t fours, const double *widths, int32_t *unfinished);
