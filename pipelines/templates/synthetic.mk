# A synthetic study: make noisy data from a known field, then try to find that field again.
# `permscope run` redoes only the stages that a change touches. The manual's studies.md lists
# every variable.
TITLE = A synthetic study

# The grid, on the unit square.
CELLS = 40x40

# The truth, where and when it is observed, and the sd of the noise. For measured heads, add the
# columns head and sigma to the table and remove SHAPES and NOISE.
SHAPES = shapes.csv
OBSERVATIONS = points.csv
NOISE = 0.01

# The flow: heads of 1.7 - 1.4 x on the boundary, and a Gaussian source.
BOUNDARY = all=head:1.7,-1.4,0
PLUME = 0.55,0.4,0.1,1

# The prior: two facies, each with the mean and sd of its value, in bodies of about this length.
# The data decide how much they vary within.
FACIES = 0,0.5 1,1
LENGTH = 0.15
TEXTURE = auto
# The contacts' width in cells. Wider is faster, but overstates the contrast across sharp ones.
WIDTH = 0.5
# For a field without sharp contacts, put these in their place. The manual's priors.md compares them.
# KERNEL = matern
# VARIANCE = auto
# LENGTH = auto

# Four chains of Hamiltonian Monte Carlo on the fine model. They go on until they have converged or
# the time is spent.
SAMPLER = hmc
WARMUP = 100
STEPS = 300
TIME_BUDGET = 10min
