/* A file keeps its first failure, in words for the user. */
#include <permscope/netcdf.h>

#include <errno.h>
#include <netcdf.h>
#include <string.h>

bool psc_file_check(psc_file *file, int code, const char *name) {
  if (file->status != PSC_OK || code == NC_NOERR) return file->status == PSC_OK;
  if (!file->writing)
    file->status = PSC_FAIL(file->scope, "%s: damaged or cut off (%s: %s); make it again",
                            file->path, name, nc_strerror(code));
  else if (errno == EFBIG || errno == ENOSPC || errno == EDQUOT)
    file->status = PSC_FAIL(file->scope, "%s: cannot write: %s; make room or raise the limit",
                            file->path, strerror(errno));
  else
    file->status =
        PSC_FAIL(file->scope, "%s: cannot write %s: %s", file->path, name, nc_strerror(code));
  return false;
}

void psc_file_require(psc_file *file, bool holds, const char *what) {
  if (!holds && !file->writing && file->status == PSC_OK)
    file->status = PSC_FAIL(file->scope, "%s: damaged (%s); make it again", file->path, what);
}
