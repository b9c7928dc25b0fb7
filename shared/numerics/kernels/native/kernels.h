// Kernels for AVX2. Each does the operations of its namesake in ../assembly in the same order, for the same bits.
// Matrices are column-major, and strides count numbers. Nothing here allocates or keeps state.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** Only these functions use AVX2, so that the addon itself loads on any x86-64 processor. */
#define AVX2 __attribute__((target("avx2")))
#define INLINED static inline __attribute__((always_inline)) AVX2
/** Only in an unrolled loop does an array of sums stay in registers. */
#define UNROLLED _Pragma("GCC unroll 8")

typedef struct {
  double *first;
  size_t stride, rows, columns;
} Matrix;

/** out = scale A'B. If `upper`, entries below the diagonal may be left out. */
void cross_product(Matrix out, Matrix a, Matrix b, double scale, bool upper);

/** out = A'v or, without v, each column's sum of squares. A has whole fours of columns. */
void wide_dots(double *out, Matrix a, const double *v);

/** out = Av. A has at least four rows. */
void wide_combination(double *out, Matrix a, const double *v);

#define LAYERS 1024

/**
 * Draws `fours` fours of normals from a pair of generators. A draw outside its layer's core keeps its random word
 * instead, and its index goes on the list `unfinished`. The list ends with -1.
 */
void fill_from_cores(uint64_t *generators, double *out, size_t fours, const double *widths, int32_t *unfinished);
