/* The least length of a file in netCDF's classic formats, from its header. */
#include <permscope/netcdf.h>

#include <math.h>
#include <netcdf.h>
#include <string.h>

static double padded(double bytes) {
  return 4 * ceil(bytes / 4);
}

static double name_bytes(const char *name, double word) {
  return word + padded((double)strlen(name));
}

static double value_bytes(int id, nc_type type) {
  size_t size = 0;
  nc_inq_type(id, type, NULL, &size);
  return (double)size;
}

static double attribute_bytes(int id, int variable, double word) {
  int count = 0;
  nc_inq_varnatts(id, variable, &count);
  double bytes = 4 + word;
  for (int a = 0; a < count; a++) {
    char name[NC_MAX_NAME + 1] = "";
    nc_type type = NC_BYTE;
    size_t length = 0;
    nc_inq_attname(id, variable, a, name);
    nc_inq_att(id, variable, name, &type, &length);
    bytes += name_bytes(name, word) + 4 + word + padded((double)length * value_bytes(id, type));
  }
  return bytes;
}

psc_status psc_file_check_length(psc_file *file, double size) {
  const int id = file->root;
  int format = 0, dimensions = 0, variables = 0;
  nc_inq_format(id, &format);
  if (format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC) return PSC_OK;
  nc_inq(id, &dimensions, &variables, NULL, NULL);
  const double word = format == NC_FORMAT_CDF5 ? 8 : 4,
               offset = format == NC_FORMAT_CLASSIC ? 4 : 8;
  double bytes = 4 + word + 2 * (4 + word) + attribute_bytes(id, NC_GLOBAL, word);
  char name[NC_MAX_NAME + 1] = "";
  for (int d = 0; d < dimensions; d++) {
    nc_inq_dimname(id, d, name);
    bytes += name_bytes(name, word) + word;
  }
  for (int v = 0; v < variables; v++) {
    int rank = 0, shape[NC_MAX_VAR_DIMS];
    nc_type type = NC_BYTE;
    nc_inq_varndims(id, v, &rank);
    if (rank > NC_MAX_VAR_DIMS)
      return PSC_FAIL(file->scope, "%s: damaged (its header)", file->path);
    nc_inq_var(id, v, name, &type, NULL, shape, NULL);
    double data = value_bytes(id, type);
    for (int d = 0; d < rank; d++) {
      size_t length = 0;
      nc_inq_dimlen(id, shape[d], &length);
      data *= (double)length;
    }
    bytes += name_bytes(name, word) + word * (2 + rank) + attribute_bytes(id, v, word) + 4 +
             offset + data;
  }
  if (size >= bytes) return PSC_OK;
  return PSC_FAIL(file->scope, "%s: cut off: it has %.0f bytes of at least %.0f; copy it again",
                  file->path, size, bytes);
}
