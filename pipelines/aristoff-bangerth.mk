# The benchmark of Aristoff and Bangerth (SIAM Review 65, 2023), with its data from REFERENCE.
TITLE = The Aristoff-Bangerth benchmark
CELLS = 32x32
KERNEL = white
BLOCKS = 8x8
MEAN = 4
VARIANCE = 4
STEADY = yes
BOUNDARY = all=head:0
RECHARGE = 10
OBSERVATIONS = $(RESULTS)/aristoff-bangerth-heads.csv
SIGMA = 0.05
ifeq ($(or $(SAMPLER),hmc),hmc)
  STEPS = 602000
  WARMUP = 2000
  THIN = 25
endif

$(OBSERVATIONS): $(REFERENCE)/aristoff-bangerth/measurements.csv
	@mkdir -p $(@D)
	sed '1s/z_hat/head/' $< > $@
