# Case 1 with a level-set prior.
include pipelines/demo.mk
include pipelines/as-facies.mk
TITLE = Two blocks as facies
