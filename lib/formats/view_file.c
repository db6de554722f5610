/* A basis for one field, on (y, x) axes for other programs to plot. */
#include <permscope/formats/heads.h>

#include <math.h>

static const char LOCAL[] = "local function",
                  BASIS[] = "local function times the coarse node's hat",
                  WEIGHT[] = "weight of a separated term for the field";

static void start(psc_file *file, const psc_mesh *mesh, const psc_basis_view *view) {
  size_t functions = view->functions, terms = view->weights ? view->terms : 0;
  psc_io_nodes(file, "x", "y", mesh);
  psc_io_counter(file, "function", &functions, PSC_MAX_FUNCTIONS);
  psc_io_counter(file, "term", &terms, PSC_MAX_TERMS);
}

psc_status psc_view_write(psc_job *job, const char *path, psc_basis_view *view) {
  psc_file *file;
  PSC_TRY(psc_file_create(job, path, "functions", &file));
  start(file, &view->mesh, view);
  psc_io_doubles(file, "local", "function y x", &view->local, LOCAL);
  psc_io_doubles(file, "basis", "function y x", &view->basis, BASIS);
  psc_io_doubles(file, "mode", "term y x", &view->modes, "separated term of the ensemble problem");
  psc_io_doubles(file, "part", "term function y x", &view->parts, "separated part of a function");
  psc_io_doubles(file, "weight", "term", &view->weights, WEIGHT);
  return psc_file_commit(file);
}

/* Puts one function of a neighbourhood among the mesh's nodes. */
static void embed(const psc_mesh *mesh, size_t node, const double *values, double outside,
                  double *whole) {
  const psc_neighbourhood around = psc_neighbourhood_of(mesh, node);
  const size_t row = around.patch.nx + 1;
  for (size_t n = 0; n < psc_mesh_nodes(mesh); n++) whole[n] = outside;
  for (size_t j = 0; j <= around.patch.ny; j++)
    psc_copy(row, values + j * row, whole + (around.j + j) * (mesh->x.n + 1) + around.i);
}

static psc_status write_places(psc_file *file, const psc_mesh *mesh) {
  size_t nodes = psc_coarse_nodes(mesh);
  const psc_axis *along_x = &mesh->x, *along_y = &mesh->y;
  double *x, *y;
  PSC_NEW(file->scope, x, nodes);
  PSC_NEW(file->scope, y, nodes);
  for (size_t node = 0; node < nodes; node++) {
    x[node] = along_x->edges[node % (along_x->coarse + 1) * (along_x->n / along_x->coarse)];
    y[node] = along_y->edges[node / (along_x->coarse + 1) * (along_y->n / along_y->coarse)];
  }
  psc_io_counter(file, "node", &nodes, SIZE_MAX);
  psc_io_doubles(file, "node_x", "node", &x, "position of a coarse node");
  psc_io_doubles(file, "node_y", "node", &y, "position of a coarse node");
  return file->status;
}

psc_status psc_views_write(psc_job *job, const char *path, const psc_mesh *mesh,
                           const psc_basis_view *views) {
  psc_file *file;
  double *whole;
  PSC_NEW(job->scope, whole, psc_mesh_nodes(mesh));
  PSC_TRY(psc_file_create(job, path, "functions", &file));
  start(file, mesh, views);
  PSC_TRY(write_places(file, mesh));
  const char *shape = "node function y x";
  const psc_variable local = psc_io_variable(file, "local", shape, PSC_SINGLE, NULL, LOCAL),
                     basis = psc_io_variable(file, "basis", shape, PSC_SINGLE, NULL, BASIS),
                     weight =
                         psc_io_variable(file, "weight", "node term", PSC_DOUBLE, NULL, WEIGHT);
  const size_t one[] = {1, 1, mesh->y.n + 1, mesh->x.n + 1};
  for (size_t node = 0; node < psc_coarse_nodes(mesh); node++) {
    const psc_basis_view *view = &views[node];
    for (size_t f = 0; f < view->functions; f++) {
      const size_t at[] = {node, f, 0, 0}, first = f * psc_mesh_nodes(&view->mesh);
      embed(mesh, node, view->local + first, NAN, whole);
      psc_io_block(file, &local, at, one, whole);
      embed(mesh, node, view->basis + first, 0, whole);
      psc_io_block(file, &basis, at, one, whole);
    }
    psc_io_block(file, &weight, (size_t[]){node, 0}, (size_t[]){1, view->terms}, view->weights);
  }
  return psc_file_commit(file);
}
