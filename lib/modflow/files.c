/* The files of a simulation, and how they name a cell. */
#include "export.h"

#include <string.h>

psc_status psc_modflow_open(psc_modflow *m, const char *type, const char *name,
                            psc_text_file **file) {
  const char *path = psc_format(m->scope, "%s/%s", m->folder, name);
  PSC_NEED(path);
  /* A package of which there may be several takes its file's name. */
  const int length = strncmp(name, "model.", strlen("model.")) == 0 ? 0 : (int)strcspn(name, ".");
  if (type) PSC_TRY(psc_append(&m->packages, "  %s %s %.*s\n", type, name, length, name));
  PSC_TRY(psc_text_file_create(m->scope, path, file));
  fputs("# Written by permscope " PSC_VERSION ", in metres and seconds.\n", (*file)->stream);
  return PSC_OK;
}

void psc_modflow_put_cell(const psc_modflow *m, FILE *out, size_t layer, size_t cell) {
  fprintf(out, " %zu %zu %zu", layer + 1, m->grid.y.n - cell / m->grid.x.n, cell % m->grid.x.n + 1);
}
