/* Moves attributes and variables in whichever direction a file is open. */
#include <permscope/linalg.h>
#include <permscope/netcdf.h>

#include <inttypes.h>
#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>

/* Makes a netCDF call only while all is well. */
#define CALL(file, call, name) ((file)->status == PSC_OK && psc_file_check(file, call, name))

/* Above this a variable's room on the disk is checked before it is written. */
enum { CHECKED_BYTES = 1 << 16, CHUNK_CACHE = 1 << 20 };

static void *allocate(psc_file *file, size_t count, size_t size) {
  void *memory = file->status == PSC_OK ? psc_alloc(file->scope, count, size) : NULL;
  if (!memory) file->status = PSC_FAILED;
  return memory;
}

const char *psc_file_text(psc_file *file, int variable, const char *name) {
  nc_type type;
  size_t length;
  if (nc_inq_att(file->group, variable, name, &type, &length) != NC_NOERR) return NULL;
  if (type == NC_CHAR) {
    char *text = allocate(file, length + 1, 1);
    return text && nc_get_att_text(file->group, variable, name, text) == NC_NOERR ? text : NULL;
  }
  char *stored = NULL;
  if (type != NC_STRING || length != 1 ||
      nc_get_att_string(file->group, variable, name, &stored) != NC_NOERR)
    return NULL;
  const char *text = psc_format(file->scope, "%s", stored ? stored : "");
  nc_free_string(1, &stored);
  return text;
}

void psc_io_label(psc_file *file, const char *variable, const char *name, const char *text) {
  int id = NC_GLOBAL;
  if (!file->writing || (variable && nc_inq_varid(file->group, variable, &id) != NC_NOERR)) return;
  (void)CALL(file, nc_put_att_text(file->group, id, name, strlen(text), text), name);
}

void psc_io_group(psc_file *file, const char *name) {
  file->group = file->root;
  if (!name || nc_inq_grp_ncid(file->root, name, &file->group) == NC_NOERR) return;
  (void)CALL(file, file->writing ? nc_def_grp(file->root, name, &file->group) : NC_ENOGRP, name);
}

bool psc_io_has(const psc_file *file, const char *variable) {
  int id;
  return nc_inq_varid(file->group, variable, &id) == NC_NOERR;
}

bool psc_io_has_group(const psc_file *file, const char *name) {
  int id;
  return nc_inq_grp_ncid(file->root, name, &id) == NC_NOERR;
}

bool psc_io_has_attribute(const psc_file *file, const char *name) {
  return nc_inq_att(file->group, NC_GLOBAL, name, NULL, NULL) == NC_NOERR;
}

void psc_io_dimension(psc_file *file, const char *name, size_t *length, size_t most) {
  int id;
  if (file->writing) {
    if (*length > 0) (void)CALL(file, nc_def_dim(file->group, name, *length, &id), name);
    return;
  }
  *length = 0;
  if (nc_inq_dimid(file->group, name, &id) == NC_NOERR)
    (void)CALL(file, nc_inq_dimlen(file->group, id, length), name);
  if (*length > most && file->status == PSC_OK)
    file->status = PSC_FAIL(file->scope, "%s: dimension %s has length %zu; the limit is %zu",
                            file->path, name, *length, most);
  if (file->status != PSC_OK) *length = 0;
}

static void transfer_number(psc_file *file, const char *name, nc_type type, double *value) {
  if (file->writing) {
    file->fingerprint = psc_hash_values(file->fingerprint, value, 1);
    (void)CALL(file, nc_put_att_double(file->group, NC_GLOBAL, name, type, 1, value), name);
    return;
  }
  size_t length = 0;
  *value = 0;
  if (CALL(file, nc_inq_attlen(file->group, NC_GLOBAL, name, &length), name))
    psc_file_require(file, length == 1, name);
  if (CALL(file, nc_get_att_double(file->group, NC_GLOBAL, name, value), name))
    psc_file_require(file, isfinite(*value), name);
}

void psc_io_number(psc_file *file, const char *name, double *value) {
  transfer_number(file, name, NC_DOUBLE, value);
}

void psc_io_count(psc_file *file, const char *name, size_t *value, size_t most) {
  double number = file->writing ? (double)*value : 0;
  transfer_number(file, name, number <= INT32_MAX ? NC_INT : NC_DOUBLE, &number);
  psc_file_require(
      file, number >= 0 && number <= fmin((double)most, 0x1p53) && number == floor(number), name);
  if (!file->writing) *value = file->status == PSC_OK ? (size_t)number : 0;
}

void psc_io_flag(psc_file *file, const char *name, bool *value) {
  size_t count = file->writing && *value;
  psc_io_count(file, name, &count, 1);
  *value = count;
}

void psc_io_text(psc_file *file, const char *name, const char **value) {
  if (file->writing) {
    file->fingerprint = psc_hash(file->fingerprint, *value, strlen(*value));
    psc_io_label(file, NULL, name, *value);
    return;
  }
  *value = psc_file_text(file, NC_GLOBAL, name);
  psc_file_require(file, *value != NULL, name);
  if (!*value) *value = "";
}

void psc_io_hash(psc_file *file, const char *name, uint64_t *value) {
  char digits[17];
  snprintf(digits, sizeof digits, "%016" PRIx64, file->writing ? *value : 0);
  const char *text = digits;
  psc_io_text(file, name, &text);
  *value = strtoull(text, NULL, 16);
}

/* Looks up a shape's dimensions. One that is absent makes the size 0. */
static void resolve(psc_file *file, const char *shape, int ids[4], psc_variable *variable) {
  double size = 1;
  while (*shape) {
    char name[NC_MAX_NAME + 1];
    const size_t length = strcspn(shape, " "), d = variable->rank++;
    snprintf(name, sizeof name, "%.*s", (int)length, shape);
    if (nc_inq_dimid(file->group, name, &ids[d]) == NC_NOERR)
      nc_inq_dimlen(file->group, ids[d], &variable->lengths[d]);
    size *= (double)variable->lengths[d];
    shape += length + (shape[length] == ' ');
  }
  psc_file_require(file, size < 1e15, variable->name);
  variable->size = file->status == PSC_OK ? (size_t)size : 0;
}

static void define(psc_file *file, const int ids[4], psc_storage storage, const size_t *chunk,
                   psc_variable *v) {
  const nc_type types[] = {NC_DOUBLE, NC_FLOAT, NC_INT, NC_STRING};
  const double bytes = (double)v->size * (storage == PSC_DOUBLE ? 8 : 4);
  if (bytes > CHECKED_BYTES) file->status = psc_output_check(file->scope, file->path, bytes);
  if (!CALL(file, nc_def_var(file->group, v->name, types[storage], (int)v->rank, ids, &v->id),
            v->name))
    return;
  if (!chunk) return;
  size_t fitted[4];
  for (size_t d = 0; d < v->rank; d++) fitted[d] = psc_min(chunk[d], v->lengths[d]);
  (void)CALL(file, nc_def_var_chunking(file->group, v->id, NC_CHUNKED, fitted), v->name);
}

static void find(psc_file *file, const int ids[4], psc_variable *v) {
  int rank = 0, found[4] = {0};
  if (!CALL(file, nc_inq_varid(file->group, v->name, &v->id), v->name)) return;
  nc_inq_varndims(file->group, v->id, &rank);
  psc_file_require(file,
                   (size_t)rank == v->rank &&
                       nc_inq_vardimid(file->group, v->id, found) == NC_NOERR &&
                       memcmp(found, ids, v->rank * sizeof *ids) == 0,
                   psc_format(file->scope, "%s has the wrong dimensions", v->name));
}

psc_variable psc_io_variable(psc_file *file, const char *name, const char *shape,
                             psc_storage storage, const size_t *chunk, const char *meaning) {
  psc_variable v = {.name = name, .group = file->group};
  int ids[4] = {0};
  resolve(file, shape, ids, &v);
  if (v.size == 0) return v;
  if (file->writing)
    define(file, ids, storage, chunk, &v);
  else
    find(file, ids, &v);

  const psc_conventions says = psc_conventions_of(name, shape);
  psc_io_label(file, name, "long_name", meaning);
  if (says.unit) psc_io_label(file, name, "units", says.unit);
  if (says.has_areas && psc_io_has(file, "area"))
    psc_io_label(file, name, "cell_measures", "area: area");

  /* Chunks are visited once, so a large cache would only hold memory. With a preemption of 1, HDF5
   * would keep every partly used chunk, past the cache's size. */
  if (chunk && file->status == PSC_OK)
    nc_set_var_chunk_cache(file->group, v.id, CHUNK_CACHE, 521, 0.75F);
  if (file->status != PSC_OK) v.size = 0;
  return v;
}

void psc_io_block(psc_file *file, const psc_variable *v, const size_t *start, const size_t *count,
                  double *values) {
  size_t size = 1;
  for (size_t d = 0; d < v->rank; d++) size *= count[d];
  if (v->size == 0 || size == 0) return;
  if (file->writing) {
    file->fingerprint = psc_hash_values(file->fingerprint, values, size);
    (void)CALL(file, nc_put_vara_double(v->group, v->id, start, count, values), v->name);
    return;
  }
  if (!CALL(file, nc_get_vara_double(v->group, v->id, start, count, values), v->name)) return;
  bool usable = true;
  for (size_t i = 0; i < size; i++)
    usable &= fabs(values[i]) < INFINITY && values[i] != NC_FILL_DOUBLE;
  if (!usable)
    file->status =
        PSC_FAIL(file->scope, "%s: %s has missing or non-finite values", file->path, v->name);
}

static const size_t ORIGIN[4] = {0};

void psc_io_doubles(psc_file *file, const char *name, const char *shape, double **values,
                    const char *meaning) {
  const psc_variable v = psc_io_variable(file, name, shape, PSC_DOUBLE, NULL, meaning);
  if (!file->writing && !*values) *values = allocate(file, v.size, sizeof **values);
  if (*values) psc_io_block(file, &v, ORIGIN, v.lengths, *values);
}

void psc_io_indices(psc_file *file, const char *name, const char *shape, size_t **values,
                    size_t bound, const char *meaning) {
  const psc_variable v = psc_io_variable(file, name, shape, PSC_INTEGER, NULL, meaning);
  double *numbers = allocate(file, v.size, sizeof *numbers);
  if (!file->writing) *values = allocate(file, v.size, sizeof **values);
  if (file->status != PSC_OK) return;
  for (size_t i = 0; file->writing && i < v.size; i++) numbers[i] = (double)(*values)[i];
  psc_io_block(file, &v, ORIGIN, v.lengths, numbers);
  for (size_t i = 0; !file->writing && i < v.size && file->status == PSC_OK; i++) {
    if (numbers[i] >= 0 && numbers[i] < (double)bound)
      (*values)[i] = (size_t)numbers[i];
    else
      psc_file_require(
          file, false,
          psc_format(file->scope, "%s holds %g, which is out of range", name, numbers[i]));
  }
}

void psc_io_names(psc_file *file, const char *name, const char *shape, const char ***values,
                  const char *meaning) {
  const psc_variable v = psc_io_variable(file, name, shape, PSC_STRING, NULL, meaning);
  if (v.size == 0) return;
  if (file->writing) {
    (void)CALL(file, nc_put_var_string(v.group, v.id, *values), name);
    return;
  }
  char **stored = allocate(file, v.size, sizeof *stored);
  *values = allocate(file, v.size, sizeof **values);
  if (!CALL(file, nc_get_var_string(v.group, v.id, stored), name)) return;
  for (size_t i = 0; i < v.size; i++) {
    (*values)[i] = psc_format(file->scope, "%s", stored[i] ? stored[i] : "");
    if (!(*values)[i]) file->status = PSC_FAILED;
  }
  nc_free_string(v.size, stored);
}

void psc_io_counter(psc_file *file, const char *name, size_t *length, size_t most) {
  psc_io_dimension(file, name, length, most);
  if (!file->writing) return;
  const psc_variable v = psc_io_variable(file, name, name, PSC_INTEGER, NULL, "index, from 0");
  double numbers[1024];
  for (size_t start = 0; start < *length; start += PSC_COUNT(numbers)) {
    const size_t count = psc_min(PSC_COUNT(numbers), *length - start);
    for (size_t i = 0; i < count; i++) numbers[i] = (double)(start + i);
    psc_io_block(file, &v, &start, &count, numbers);
  }
}
