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

# The prior: a Gaussian field with a penalty on its total variation.
VARIANCE = 0.5
LENGTH = 0.1
TV = 30
# Or sharp facies, each with the mean and sd of its value. They need longer chains.
# FACIES = 0,0.5 1,1

# Four chains of Hamiltonian Monte Carlo on the fine model. Raising STEPS extends them.
SAMPLER = hmc
STEPS = 800
