/* Flow to wells in layered ground, at several real points p of the Laplace domain side by side.
 *
 * Cut into sublayers, Kh laplacian(s) + (Kv s')' = p Ss s becomes B laplacian(s) = A(p) s (Hemker,
 * 1999). Each eigenvector of that pencil is a mode, and decays as K0(r sqrt(eigenvalue)).
 *
 * An array of "lanes" holds `width` doubles an entry, one for each p, and is aligned to them. */
#ifndef PERMSCOPE_KERNELS_LAYERS_H
#define PERMSCOPE_KERNELS_LAYERS_H

#include <permscope/kernels.h>

enum { PSC_MOST_LANES = 8, PSC_MOST_TERMS = 8 };

/* A mixed finite element. Its head is a sum of `terms` polynomials, even and odd in turn, each with
 * a mean square of 1. They are chosen so that none exchanges water with another. With heads u and v
 * at the top and bottom faces, the energy of the vertical flow is
 *
 *     Kv / h ((v - u)^2 + sum of stiffness[i] (s[i] - share[i] (v +- u) / 2)^2),
 *
 * with the plus for even terms.
 *
 * Drawdown creeps into an aquitard through a boundary layer that polynomials miss. So the faces of
 * a `tight` sublayer also get the exact conductances for vertical flow, less those of its terms. */
typedef struct {
  size_t layer, first, terms; /* `first` is the index of its first unknown */
  double top, thickness;
  const double *stiffness, *share;
  bool tight;
} psc_sublayer;

/* Where a well is open. Unknowns are heads times sqrt(Kh h), which makes B the identity. */
typedef struct {
  size_t first, count; /* of the unknowns */
  bool one_level;      /* or else the inflow is in proportion to Kh */
  size_t row;   /* in psc_layer_modes.rows: its own, or with one level that of its first unknown */
  double *mean; /* the weights of those unknowns in the mean head over the screen */
  double transmissivity;
  /* What `mean` misses of a short screen acts as one more mode, with this weight, and with the
   * eigenvalue vertical + p Ss / Kh of this layer. */
  double missed, vertical;
  size_t layer;
  /* Of the well: */
  double radius, skin; /* neither is negative, and both are 0 for a line */
  bool cylinder;       /* or else a line, which has no level of its own */
} psc_screen;

typedef struct {
  size_t size, sublayer_count, layer_count, screen_count;
  const psc_sublayer *sublayers;
  psc_screen *screens;
  double *horizontal, *vertical; /* Kh and Kv, by layer */
  size_t row_count;
  bool all_rows;          /* every unknown has a row, and those come first */
  const size_t *unit_row; /* by unknown: its row in psc_layer_modes.rows, or SIZE_MAX */
} psc_profile;

/* All in lanes. */
typedef struct {
  void *storage;   /* by layer: p Ss */
  void *top;       /* the flow through the top for a unit of head */
  void *decay;     /* by mode: the root of the eigenvalue */
  void *rows;      /* [row][mode]: the value of an unknown, or a screen's mean */
  void *walls;     /* [screen][mode]: what a cylinder multiplies a line source by, over exp(z) */
  void *impedance; /* [screen][mode]: the head at its wall for a unit of flow, times 2 pi */
  void *strength;  /* [screen][mode]: for a unit of flow */
  void *level;     /* by screen: its own, for a unit of flow */
} psc_layer_modes;

/* Two screens at a distance. Their transfer is the sum of such paths, direct and by an image. A
 * distance of 0 stands for a screen's own level. */
typedef struct {
  size_t a, b, pair;
  double distance, weight;
} psc_screen_path;

/* A gradient. The kernel sets its lanes, and adds to the rest. */
typedef struct {
  double *log_horizontal, *log_vertical; /* by layer */
  void *log_storage, *top;               /* lanes, as in psc_layer_modes */
  psc_screen *screens;    /* by radius and skin, and by the logarithms of the other numbers */
  psc_screen_path *paths; /* by distance and weight */
} psc_profile_gradient;

typedef struct {
  const char *name;
  size_t width;
  /* From `storage` and `top` to `decay` and `rows`. False if the iteration does not converge. */
  bool (*find_modes)(const psc_profile *profile, const psc_layer_modes *modes, void *work);
  /* From those to the `walls`, `impedance`, `strength` and `level` of one screen. Those before
   * it must be up to date. */
  void (*open_screen)(const psc_profile *profile, const psc_layer_modes *modes, size_t screen,
                      void *work);
  /* Adds each path to transfer[pair], in lanes. */
  void (*add_paths)(const psc_profile *profile, const psc_layer_modes *modes, size_t count,
                    const psc_screen_path *paths, void *transfer);
  /* The adjoint of all three. It needs all rows. */
  void (*adjoint)(const psc_profile *profile, const psc_layer_modes *modes, size_t count,
                  const psc_screen_path *paths, const void *by_transfer,
                  const psc_profile_gradient *by, void *work);
} psc_layer_kernels;

/* The lanes of work space that any of them needs. */
static inline size_t psc_layer_work(const psc_profile *profile) {
  return (2 * profile->size + 3 * profile->screen_count + 16) * (profile->size + 1);
}

const psc_layer_kernels *psc_layer_kernels_best(void);

#endif
