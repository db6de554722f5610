/* A thin layer over netCDF. */
#ifndef PERMSCOPE_NETCDF_H
#define PERMSCOPE_NETCDF_H

#include <permscope/base/files.h>

enum { PSC_FORMAT_VERSION = 3 };

/* A netCDF file. The psc_io calls write to a created file and read from an opened one, so a single
 * function states each format for both directions. After a failure they do nothing, and leave
 * counts at 0: look at `status` before using what was read. Reading checks shapes, ranges, and that
 * numbers are finite. Shapes are dimensions' names, separated by spaces. */
typedef struct {
  psc_scope *scope;
  const char *path, *kind;
  char *temporary;
  int root, group;
  bool writing, open;
  psc_status status;
  uint64_t fingerprint;
} psc_file;

psc_status psc_file_create(psc_job *job, const char *path, const char *kind, psc_file **file);
psc_status psc_file_commit(psc_file *file);
/* `kinds` lists those accepted, separated by spaces; NULL accepts other programs' files too. */
psc_status psc_file_open(psc_job *job, const char *path, const char *kinds, psc_file **file);
psc_status psc_file_close(psc_file *file);
bool psc_file_is_netcdf(const char *path);
/* Records a netCDF error code, unless there is an earlier failure. True if all is well. */
bool psc_file_check(psc_file *file, int code, const char *name);
/* Fails, when reading, with "damaged" and `what`, unless `holds`. */
void psc_file_require(psc_file *file, bool holds, const char *what);
/* A text attribute of a variable, however it is stored; NULL if there is none. */
const char *psc_file_text(psc_file *file, int variable, const char *name);
/* The classic formats read a missing end as zeros, so their length has to be worked out. */
psc_status psc_file_check_length(psc_file *file, double size);

/* NULL is the root. */
void psc_io_group(psc_file *file, const char *name);
bool psc_io_has(const psc_file *file, const char *variable);
bool psc_io_has_group(const psc_file *file, const char *name);
bool psc_io_has_attribute(const psc_file *file, const char *name);
/* A dimension of length 0 is left out, with the variables that use it. */
void psc_io_dimension(psc_file *file, const char *name, size_t *length, size_t most);
void psc_io_number(psc_file *file, const char *name, double *value);
void psc_io_count(psc_file *file, const char *name, size_t *value, size_t most);
void psc_io_flag(psc_file *file, const char *name, bool *value);
void psc_io_hash(psc_file *file, const char *name, uint64_t *value);
void psc_io_text(psc_file *file, const char *name, const char **value);
/* Reading allocates the array, unless the pointer is set already. */
void psc_io_doubles(psc_file *file, const char *name, const char *shape, double **values,
                    const char *meaning);
void psc_io_indices(psc_file *file, const char *name, const char *shape, size_t **values,
                    size_t bound, const char *meaning);
void psc_io_names(psc_file *file, const char *name, const char *shape, const char ***values,
                  const char *meaning);
/* Sets an attribute of a variable when writing. */
void psc_io_label(psc_file *file, const char *variable, const char *name, const char *text);
/* A dimension with the coordinates 0, 1, ... */
void psc_io_counter(psc_file *file, const char *name, size_t *length, size_t most);

/* What the CF conventions want said of a variable. */
typedef struct {
  const char *unit; /* or NULL */
  bool has_areas;   /* it lies on the mesh's cells */
} psc_conventions;

psc_conventions psc_conventions_of(const char *name, const char *shape);

/* A variable that is moved a block at a time. */
typedef struct {
  const char *name;
  int group, id;
  size_t rank, lengths[4], size;
} psc_variable;

typedef enum { PSC_DOUBLE, PSC_SINGLE, PSC_INTEGER, PSC_STRING } psc_storage;

/* `chunk` may be NULL. */
psc_variable psc_io_variable(psc_file *file, const char *name, const char *shape,
                             psc_storage storage, const size_t *chunk, const char *meaning);
void psc_io_block(psc_file *file, const psc_variable *variable, const size_t *start,
                  const size_t *count, double *values);

#endif
