/* The results, in a summary and as a table. */
#include <permscope/study/results.h>

void psc_io_results(psc_file *file, psc_results *results) {
  if (file->writing ? results->count == 0 : !psc_io_has(file, "result_median")) return;
  psc_io_dimension(file, "result", &results->count, PSC_MAX_READINGS);
  psc_io_names(file, "result_quantity", "result", &results->quantity, "name of a result");
  psc_io_names(file, "result_where", "result", &results->where, "its layer, well or boundary");
  psc_io_names(file, "result_label", "result", &results->label, "its name in words");
  psc_io_names(file, "result_unit", "result", &results->unit, "its unit");
  psc_io_doubles(file, "result_median", "result", &results->median, "its median");
  psc_io_doubles(file, "result_lower", "result", &results->lower, "its 2.5 % quantile");
  psc_io_doubles(file, "result_upper", "result", &results->upper, "its 97.5 % quantile");
}

psc_status psc_results_write(psc_scope *scope, const char *path, const psc_results *results) {
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  fputs("quantity,where,median,lower,upper,unit\n", file->stream);
  for (size_t k = 0; k < results->count; k++) {
    fprintf(file->stream, "%s,", results->quantity[k]);
    if (*results->where[k]) psc_put_csv_text(file->stream, results->where[k]);
    fprintf(file->stream, ",%.6g,%.6g,%.6g,%s\n", results->median[k], results->lower[k],
            results->upper[k], results->unit[k]);
  }
  return psc_text_file_commit(file);
}
