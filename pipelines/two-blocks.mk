# Case 1 as the paper runs it: pCN on the vs model. These settings do not converge.
include pipelines/demo.mk
SAMPLER = pcn
ifeq ($(SAMPLER),pcn)
  MODEL = vs
  BETA = 0.015
  CHAINS = 2
endif
