/* The files of a ranking: all of it as netCDF, and its places as a table. */
#include <permscope/forecast.h>

static void transfer(psc_file *file, psc_ranking *ranking) {
  psc_io_text(file, "findings", &ranking->text);
  psc_io_text(file, "warnings", &ranking->warnings);
  psc_io_hash(file, "posterior_fingerprint", &ranking->posterior);

  psc_io_dimension(file, "place", &ranking->count, PSC_MAX_READINGS);
  psc_file_require(file, ranking->count > 0, "it has no places");
  psc_io_names(file, "place_name", "place", &ranking->names, "name of a place, the best first");
  psc_io_doubles(file, "place_x", "place", &ranking->x, "x of a place");
  psc_io_doubles(file, "place_y", "place", &ranking->y, "y of a place");
  psc_io_doubles(file, "fall", "place", &ranking->fall,
                 "expected fall in the variance, as a share");
  psc_io_doubles(file, "fall_error", "place", &ranking->error,
                 "Monte Carlo standard error of the fall");

  if (file->writing ? !ranking->map : !psc_io_has(file, "map_fall")) return;
  psc_io_mesh(file, &ranking->grid);
  psc_io_doubles(file, "map_fall", "y x", &ranking->map,
                 "expected fall in the variance, as a share");
}

psc_status psc_ranking_write(psc_job *job, const char *path, psc_ranking *ranking) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "ranking", &file));
  transfer(file, ranking);
  return psc_file_commit(file);
}

psc_status psc_ranking_read(psc_job *job, const char *path, psc_ranking *ranking) {
  psc_file *file;
  *ranking = (psc_ranking){0};
  PSC_TRY(psc_file_open(job, path, "ranking", &file));
  transfer(file, ranking);
  return psc_file_close(file);
}

psc_status psc_ranking_write_csv(psc_scope *scope, const char *path, const psc_ranking *ranking) {
  psc_text_file *file;
  PSC_TRY(psc_text_file_create(scope, path, &file));
  fputs("rank,well,x,y,fall,error\n", file->stream);
  for (size_t k = 0; k < ranking->count; k++) {
    fprintf(file->stream, "%zu,", k + 1);
    psc_put_csv_text(file->stream, ranking->names[k]);
    fprintf(file->stream, ",%.12g,%.12g,%.4g,%.2g\n", ranking->x[k], ranking->y[k],
            ranking->fall[k], ranking->error[k]);
  }
  return psc_text_file_commit(file);
}
