# The one level-set prior for every truth. It is not centred on any of them.
LENGTH = 0.15
FACIES = 0,0.5 1,1
TEXTURE = auto
WARMUP = 100
STEPS = 300
TIME_BUDGET = 10min
