# What is recorded of release 1.1 by ./make, beyond the probes of 1.0, and compared by tests/release.bats.
# shellcheck shell=bash

# The commands of studies that set each variable that release 1.1 added.
added_commands_of() {
  local stages=$1 study
  local site='WELLS=wells.csv PUMPING=pumping.csv NOISE=1 SHAPES=shapes.csv DATA_SEED=2 DATE_ORDER=dmy TIME_ZONE=UTC SHEET=s
    CRS=EPSG:3 FINITE_WELLS=yes AQUIFER=leaky ANISOTROPY=4 RESISTANCE=5 DELAYED_STORAGE=6 WELL_LOSS=7 RIVERS=rivers.csv
    OUTLINE=outline.csv THICKNESS=8 ERROR_MODEL=correlated REST_LEVEL=first TREND=yes BAROMETER=air.csv'
  local plans='FORECAST_READINGS=a.csv FORECAST_PUMPING=b.csv FORECAST_WELLS=c.csv FORECAST_CONFIDENCE=0.9 FORECAST_MAP_LIMIT=9
    FORECAST_BOUNDARY=all=head:1 FORECAST_PLUME=1,2,3,4 FORECAST_RECHARGE=10 FORECAST_FLAGS=--no-maps NEXT_WELL=test
    NEXT_WELL_CANDIDATES=d.csv NEXT_WELL_FOR=north NEXT_WELL_FLAGS=--grid=11'
  local studies=("$site KERNEL=matern SMOOTHNESS=1.5 VARIANCE=auto LENGTH=auto STORAGE_VARIANCE=auto KNOWN=known.csv TRAJECTORY=12"
    "$plans FACIES=0,1 TEXTURE=auto" 'SAMPLER=laplace' 'TIME_BUDGET=1min'
    'WELLS=wells.csv PUMPING=pumping.csv NOISE=1 SHAPES=shapes.csv LOGGERS=loggers.csv VARIANCE=0')
  touch empty.mk
  for study in "${!studies[@]}"; do
    # shellcheck disable=SC2086 # a list of settings
    make --dry-run -f "$stages" STUDY=empty.mk CELLS=4x4 OBSERVATIONS=points.csv ${studies[study]} 2>&1 |
      sed 's/^exec //; s/^mkdir .*&& //; s/ && cat .*//' | awk -v study="$study" '/warning|\*\*\*/
        /^[a-z-]+ [-o]/ && !/^printf/ && match($0, / (-o|--output) [^ ]+/) { split(substr($0, RSTART, RLENGTH), end); print study ":" end[2], $0 }'
  done
}

# The samplers whose checkpoints and chains are kept, in the folder `runs`.
# shellcheck disable=SC2034 # its users read it
declare -gA RUNS_1_1=(
  [matern]='hmc-sample --problem heads.nc --prior matern.nc --map matern-map.nc --warmup 200'
  [leaky]='hmc-sample --problem leaky.nc --prior leaky-prior.nc --map leaky-map.nc --warmup 200')

# The moments that are compared: those of 1.0, and the unknowns that 1.1 added.
# shellcheck disable=SC2034 # moments_of reads it
ADDED_SERIES='log_resistance log_anisotropy skin log_variance log_length log_storage_variance log_texture'
