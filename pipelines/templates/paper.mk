# Case 1 of N. Ou, G. Lin and L. Jiang, "Bayesian identification of discontinuous fields with an
# ensemble-based variable separation multiscale method" (arXiv:1809.07994), with the paper's settings.
# `permscope run -v` shows the tools' commands. The manual's validation.md has the results, and
# studies.md lists every variable.
TITLE = Two blocks, by the method of Ou, Lin and Jiang

# The fine grid on the unit square, and the coarse grid of the multiscale model.
CELLS = 80x80
COARSE = 8x8

# The truth, where and when it is observed, and the sd of the noise. The data are made with half the
# time step of the inversion.
SHAPES = shapes.csv
OBSERVATIONS = points.csv
NOISE = 0.01
DT = 0.002
DATA_DT = 0.001

# The flow: heads of 1.7 - 1.4 x on the boundary, and a Gaussian source.
BOUNDARY = all=head:1.7,-1.4,0
PLUME = 0.55,0.4,0.1,1

# The prior: a Gaussian field, and the weight of its total variation.
VARIANCE = 0.1
LENGTH = 0.07
TV = 300

# The variable-separation model, with this many local functions and separated terms.
MODEL = vs
FUNCTIONS = 3
TERMS = 20
# A linear model of its error brings its posterior close to that of the fine model.
# CORRECTION = linear

# The paper's 100,000 steps of pCN do not converge, and the report says so. SAMPLER = hmc converges.
SAMPLER = pcn
BETA = 0.015
CHAINS = 2

# The divergence from the fine posterior, for each of these numbers of local functions.
# KL = yes
# KL_FUNCTIONS = 3 5 7
