// The kernels as Node-API functions. Each takes the WebAssembly memory's buffer, and then the arguments that
// assembly/native.ts declares. It returns false, having done nothing, if one reaches outside the buffer.
#define NAPI_VERSION 8
#define _DEFAULT_SOURCE
#include "kernels.h"
#include <node_api.h>
#include <sys/mman.h>

#define MAX_ARGUMENTS 12

typedef struct {
  napi_env env;
  napi_value arguments[MAX_ARGUMENTS];
  size_t next, bytes;
  void *memory;
  bool valid;
} Call;

static void begin(Call *call, napi_env env, napi_callback_info info) {
  size_t count = MAX_ARGUMENTS;
  *call = (Call){.env = env, .next = 1};
  call->valid = napi_get_cb_info(env, info, &count, call->arguments, NULL, NULL) == napi_ok &&
                napi_get_arraybuffer_info(env, call->arguments[0], &call->memory, &call->bytes) == napi_ok;
}

static double next_number(Call *call) {
  double value = 0;
  if (napi_get_value_double(call->env, call->arguments[call->next++], &value) != napi_ok) call->valid = false;
  return value;
}

static size_t next_size(Call *call) {
  int32_t value = 0;
  const napi_status status = napi_get_value_int32(call->env, call->arguments[call->next++], &value);
  if (status != napi_ok || value < 0) call->valid = false;
  return (size_t)value;
}

/** Sizes are below 2³¹, so the end cannot overflow. */
static Matrix matrix_at(Call *call, size_t address, size_t stride, size_t rows, size_t columns) {
  const size_t end = address + (columns - 1) * stride + 8 * rows;
  if (columns == 0 || (address | stride) % 8 || end > call->bytes) call->valid = false;
  return (Matrix){call->valid ? (double *)call->memory + address / 8 : NULL, stride / 8, rows, columns};
}

/** From its address, stride and columns. */
static Matrix next_matrix(Call *call, size_t rows) {
  const size_t address = next_size(call), stride = next_size(call), columns = next_size(call);
  return matrix_at(call, address, stride, rows, columns);
}

static void *next_vector(Call *call, size_t length) {
  return matrix_at(call, next_size(call), 0, length, 1).first;
}

static napi_value finish(const Call *call) {
  napi_value done = NULL;
  napi_get_boolean(call->env, call->valid, &done);
  return done;
}

static napi_value call_cross_product(napi_env env, napi_callback_info info) {
  Call call;
  begin(&call, env, info);
  const size_t rows = next_size(&call);
  const Matrix a = next_matrix(&call, rows), b = next_matrix(&call, rows);
  const size_t address = next_size(&call), stride = next_size(&call);
  const Matrix out = matrix_at(&call, address, stride, a.columns, b.columns);
  const double scale = next_number(&call);
  const bool upper = next_size(&call);
  if (call.valid) cross_product(out, a, b, scale, upper);
  return finish(&call);
}

static napi_value call_wide_dots(napi_env env, napi_callback_info info) {
  Call call;
  begin(&call, env, info);
  const Matrix a = next_matrix(&call, next_size(&call));
  const double *v = next_vector(&call, a.rows);
  double *out = next_vector(&call, a.columns);
  if (a.columns % 4) call.valid = false;
  if (call.valid) wide_dots(out, a, v == call.memory ? NULL : v);
  return finish(&call);
}

static napi_value call_wide_combination(napi_env env, napi_callback_info info) {
  Call call;
  begin(&call, env, info);
  const Matrix a = next_matrix(&call, next_size(&call));
  const double *v = next_vector(&call, a.columns);
  double *out = next_vector(&call, a.rows);
  if (a.rows < 4) call.valid = false;
  if (call.valid) wide_combination(out, a, v);
  return finish(&call);
}

static napi_value call_fill_from_cores(napi_env env, napi_callback_info info) {
  Call call;
  begin(&call, env, info);
  const size_t fours = next_size(&call);
  uint64_t *generators = next_vector(&call, 8);
  const double *widths = next_vector(&call, LAYERS + 1);
  double *out = next_vector(&call, 4 * fours);
  int32_t *unfinished = next_vector(&call, 2 * fours + 1);
  if (call.valid) fill_from_cores(generators, out, fours, widths, unfinished);
  return finish(&call);
}

/** Asks Linux to back the memory with pages of 2 MiB, as NumPy does for large arrays. Other systems have no such advice. */
static napi_value call_prefer_huge_pages(napi_env env, napi_callback_info info) {
  Call call;
  begin(&call, env, info);
#ifdef MADV_HUGEPAGE
  if (call.valid) madvise(call.memory, call.bytes, MADV_HUGEPAGE);
#endif
  return finish(&call);
}

/** Exports nothing if the processor has no AVX2. */
NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "crossProduct", .method = call_cross_product},
      {.utf8name = "wideDots", .method = call_wide_dots},
      {.utf8name = "wideCombination", .method = call_wide_combination},
      {.utf8name = "fillFromCores", .method = call_fill_from_cores},
      {.utf8name = "preferHugePages", .method = call_prefer_huge_pages},
  };
  if (__builtin_cpu_supports("avx2"))
    napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
