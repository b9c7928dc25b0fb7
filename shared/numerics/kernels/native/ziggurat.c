// The common case of ziggurat.ts. The rare ones need exp and log, which stay in WebAssembly.
#include "kernels.h"

typedef uint64_t Word __attribute__((may_alias));
typedef uint64_t TwoWords __attribute__((vector_size(16), aligned(8), may_alias));
typedef uint64_t FourWords __attribute__((vector_size(32), aligned(8), may_alias));

#define ODD_FROM_TWO 0x4000000000000001
#define ROTATE_LEFT(words, bits) ((words) << (bits) | (words) >> (64 - (bits)))

/** A step of two xoshiro256++ generators. */
INLINED void advance(TwoWords s[4]) {
  const TwoWords shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = ROTATE_LEFT(s[3], 45);
}

INLINED FourWords joined(TwoWords first, TwoWords second) {
  return (FourWords)_mm256_set_m128i((__m128i)second, (__m128i)first);
}

INLINED FourWords next_words(TwoWords s[4]) {
  const TwoWords s0 = s[0], s3 = s[3];
  advance(s);
  const FourWords firsts = joined(s0, s[0]), sums = firsts + joined(s3, s[3]);
  advance(s);
  return ROTATE_LEFT(sums, 23) + firsts;
}

/** The width of a word's layer, which the width of its core follows. */
INLINED const double *layer_of(uint64_t word, const double *widths) {
  return widths + (word >> 3 & (LAYERS - 1));
}

/** Turns the four words from `start` into normals, but for those that it lists. Returns the end of the list. */
INLINED int32_t *finish(double *out, size_t start, const double *widths, int32_t *unfinished) {
  const FourWords words = (FourWords)_mm256_loadu_pd(out + start);
  // Loading each word again is cheaper than taking it from the vector.
  const volatile Word *word = (const void *)(out + start);
  const __m256d even = _mm256_loadu2_m128d(layer_of(word[2], widths), layer_of(word[0], widths));
  const __m256d odd = _mm256_loadu2_m128d(layer_of(word[3], widths), layer_of(word[1], widths));
  __m256d x = ((__m256d)(words >> 12 | ODD_FROM_TWO) - 3) * _mm256_unpacklo_pd(even, odd);
  const __m256d outside = _mm256_cmp_pd(_mm256_unpackhi_pd(even, odd), (__m256d)((FourWords)x & INT64_MAX), _CMP_LE_OQ);
  int lanes = _mm256_movemask_pd(outside);
  if (__builtin_expect(lanes, 0)) {
    x = _mm256_blendv_pd(x, (__m256d)words, outside);
    for (; lanes; lanes &= lanes - 1) *unfinished++ = (int32_t)start + __builtin_ctz(lanes);
  }
  _mm256_storeu_pd(out + start, x);
  return unfinished;
}

/** The words are made this many fours ahead of their use, so that the two kinds of work overlap. */
#define LEAD 8

AVX2 void fill_from_cores(uint64_t *generators, double *out, size_t fours, const double *widths, int32_t *unfinished) {
  TwoWords *stored = (TwoWords *)generators, s[4] = {stored[0], stored[1], stored[2], stored[3]};
  FourWords *words = (void *)out;
  size_t i = 0;
  for (size_t ahead = 0; ahead < LEAD && ahead < fours; ahead++) words[ahead] = next_words(s);
  for (; i + LEAD < fours; i++) {
    words[i + LEAD] = next_words(s);
    unfinished = finish(out, 4 * i, widths, unfinished);
  }
  for (; i < fours; i++) unfinished = finish(out, 4 * i, widths, unfinished);
  *unfinished = -1;
  UNROLLED for (size_t k = 0; k < 4; k++) stored[k] = s[k];
}
