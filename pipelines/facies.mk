# Case 1 with a level-set prior that is not centred on the truth.
include pipelines/demo.mk
TITLE = Two blocks as facies
LENGTH = 0.15
FACIES = 0,0.5 1,1
STEPS = 2600
WARMUP = 600
THIN = 2
