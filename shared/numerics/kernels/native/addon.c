// The kernels behind one Node-API function, which reads a request from the WebAssembly memory. Nothing is done if an
// argument reaches outside that memory.
#define NAPI_VERSION 8
#define _DEFAULT_SOURCE
#include "kernels.h"
#include <node_api.h>
#include <stdlib.h>
#include <sys/mman.h>

/** From here on, touching new memory 4 KiB at a time would take as long as the arithmetic on it. */
#define FEWEST_BYTES_FOR_HUGE_PAGES (16 << 20)

/** As ../assembly/native.ts writes it. Addresses and strides are in bytes. */
typedef struct {
  double numbers[2];
  uint32_t kernel, done;
  int32_t sizes[16];
} Request;

typedef struct {
  void *memory;
  size_t bytes;
  Request *request;
  const int32_t *next;
  bool valid;
} Call;

static size_t next_size(Call *call) {
  if (*call->next < 0) call->valid = false;
  return (size_t)*call->next++;
}

/** Sizes are below 2³¹, so the end cannot overflow. */
static Matrix matrix_at(Call *call, size_t address, size_t stride, size_t rows, size_t columns) {
  const size_t end = address + (columns - 1) * stride + 8 * rows;
  if (columns == 0 || (address | stride) % 8 || end > call->bytes) call->valid = false;
  return (Matrix){call->valid && address ? (double *)call->memory + address / 8 : NULL, stride / 8, rows, columns};
}

/** From its address and stride. The address 0 stands for none. */
static Matrix next_or_none(Call *call, size_t rows, size_t columns) {
  const size_t address = next_size(call), stride = next_size(call);
  return matrix_at(call, address, stride, rows, columns);
}

static Matrix required(Call *call, Matrix matrix) {
  if (!matrix.first) call->valid = false;
  return matrix;
}

static Matrix next_matrix(Call *call, size_t rows, size_t columns) {
  return required(call, next_or_none(call, rows, columns));
}

/** From its address alone. */
static Matrix next_contiguous(Call *call, size_t rows, size_t columns) {
  return required(call, matrix_at(call, next_size(call), 8 * rows, rows, columns));
}

static void *next_vector(Call *call, size_t length) {
  return next_contiguous(call, length, 1).first;
}

static void require(Call *call, bool condition) {
  if (!condition) call->valid = false;
}

static void call_cross_product(Call *call) {
  const size_t rows = next_size(call), a_columns = next_size(call), b_columns = next_size(call), upper = next_size(call);
  const Matrix out = next_contiguous(call, a_columns, b_columns);
  const Matrix a = next_matrix(call, rows, a_columns), b = next_matrix(call, rows, b_columns);
  require(call, rows >= 2);
  if (call->valid) cross_product(out, a, b, call->request->numbers[0], upper);
}

static void call_multiply(Call *call) {
  const size_t rows = next_size(call), inner = next_size(call), columns = next_size(call), upper = next_size(call);
  const Matrix out = next_contiguous(call, rows, columns), base = next_or_none(call, rows, columns);
  const Matrix a = next_matrix(call, rows, inner);
  const size_t address = next_size(call), row_step = next_size(call), column_step = next_size(call);
  const Matrix b = required(call, matrix_at(call, address, column_step, 1, columns));
  matrix_at(call, address + (inner - 1) * row_step, column_step, 1, columns);
  require(call, rows >= 16);
  if (call->valid) multiply(out, base, a, (Factor){b.first, row_step / 8, b.stride}, call->request->numbers[0], upper);
}

static void call_wide_dots(Call *call) {
  const size_t rows = next_size(call), columns = next_size(call);
  double *out = next_vector(call, columns);
  const Matrix a = next_matrix(call, rows, columns), v = matrix_at(call, next_size(call), 0, rows, 1);
  require(call, columns % 4 == 0);
  if (call->valid) wide_dots(out, a, v.first);
}

static void call_wide_combination(Call *call) {
  const size_t rows = next_size(call), columns = next_size(call);
  double *out = next_vector(call, rows);
  const Matrix a = next_matrix(call, rows, columns);
  const double *v = next_vector(call, columns);
  require(call, rows >= 4);
  if (call->valid) wide_combination(out, a, v);
}

static void call_fill_from_cores(Call *call) {
  const size_t fours = next_size(call);
  uint64_t *generators = next_vector(call, 8);
  const double *widths = next_vector(call, LAYERS + 1);
  double *out = next_vector(call, 4 * fours);
  int32_t *unfinished = next_vector(call, 2 * fours + 1);
  if (call->valid) fill_from_cores(generators, out, fours, widths, unfinished);
}

static void call_shift_and_scale(Call *call) {
  const size_t rows = next_size(call), columns = next_size(call);
  const Matrix out = next_contiguous(call, rows, columns), a = next_matrix(call, rows, columns);
  const double *shifts = next_vector(call, columns), *scales = next_vector(call, rows);
  require(call, rows >= 4);
  if (call->valid) shift_and_scale(out, a, shifts, scales);
}

static void call_add_scores(Call *call) {
  const size_t rows = next_size(call), columns = next_size(call), x_columns = next_size(call), z_columns = next_size(call);
  const Matrix out = next_contiguous(call, rows, columns), base = next_matrix(call, rows, columns);
  const double *y = next_vector(call, rows);
  const Matrix x = next_matrix(call, rows, x_columns);
  const double *b = next_vector(call, x_columns);
  const Matrix z = next_matrix(call, rows, z_columns), w = next_matrix(call, z_columns, columns);
  require(call, rows >= 16);
  if (call->valid) add_scores(out, base, y, x, b, z, w);
}

static void call_group_dots(Call *call) {
  const size_t count = next_size(call), rows = next_size(call), columns = next_size(call);
  const Matrix out = next_matrix(call, count, columns), a = next_matrix(call, rows, columns);
  const double *b = next_vector(call, rows);
  require(call, count >= 4 && rows % count == 0);
  if (call->valid) group_dots(out, a, b);
}

static void call_mix_groups(Call *call) {
  const size_t count = next_size(call), size = next_size(call);
  const Matrix out = next_contiguous(call, count, size), a = next_contiguous(call, count, size);
  const double *scales = next_vector(call, count), *numbers = call->request->numbers;
  if (call->valid) mix_groups(out.first, a, scales, numbers[0], numbers[1]);
}

static void call_fit_slope(Call *call) {
  const size_t count = next_size(call), size = next_size(call);
  double *out = next_vector(call, 3);
  const Matrix e = next_contiguous(call, count, size), scores = next_contiguous(call, count, 2);
  const Matrix y = next_contiguous(call, count, size), w = next_contiguous(call, count, size);
  if (call->valid) fit_slope(out, e.first, scores.first, y, w.first, call->request->numbers[0]);
}

static void (*const KERNELS[])(Call *) = {
    call_cross_product,   call_multiply,   call_wide_dots,  call_wide_combination, call_fill_from_cores,
    call_shift_and_scale, call_add_scores, call_group_dots, call_mix_groups,       call_fit_slope,
};

/** carryOut() runs the request. */
static napi_value carry_out(napi_env env, napi_callback_info info) {
  void *shared = NULL;
  if (napi_get_cb_info(env, info, NULL, NULL, NULL, &shared) != napi_ok) return NULL;
  Call call = *(Call *)shared;
  if (!call.valid || call.request->kernel >= sizeof KERNELS / sizeof *KERNELS) return NULL;
  KERNELS[call.request->kernel](&call);
  call.request->done = call.valid;
  return NULL;
}

/** attach(buffer, address) says where the memory and its request are from now on. */
static napi_value attach(napi_env env, napi_callback_info info) {
  napi_value arguments[2];
  size_t count = 2;
  void *shared = NULL;
  uint32_t address = 0;
  if (napi_get_cb_info(env, info, &count, arguments, NULL, &shared) != napi_ok) return NULL;
  Call *call = shared;
  call->valid = napi_get_arraybuffer_info(env, arguments[0], &call->memory, &call->bytes) == napi_ok &&
                napi_get_value_uint32(env, arguments[1], &address) == napi_ok && address % 8 == 0 &&
                address + sizeof(Request) <= call->bytes;
  if (!call->valid) return NULL;
  call->request = (void *)((double *)call->memory + address / 8);
  call->next = call->request->sizes;
  if (call->bytes >= FEWEST_BYTES_FOR_HUGE_PAGES) madvise(call->memory, call->bytes, MADV_HUGEPAGE);
  return NULL;
}

/** create() makes those two functions, for one instance of the WebAssembly kernels. */
static napi_value create(napi_env env, __attribute__((unused)) napi_callback_info info) {
  napi_value made = NULL;
  Call *call = calloc(1, sizeof *call);
  const napi_property_descriptor functions[] = {
      {.utf8name = "attach", .method = attach, .data = call},
      {.utf8name = "carryOut", .method = carry_out, .data = call},
  };
  if (!call || napi_create_object(env, &made) != napi_ok) return free(call), NULL;
  napi_define_properties(env, made, 2, functions);
  napi_add_env_cleanup_hook(env, free, call);
  return made;
}

/** Exports nothing if the processor has no AVX2. */
NAPI_MODULE_INIT() {
  const napi_property_descriptor function = {.utf8name = "create", .method = create};
  if (__builtin_cpu_supports("avx2")) napi_define_properties(env, exports, 1, &function);
  return exports;
}
