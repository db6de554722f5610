# What is recorded of release 1.1 by ./make, beyond the probes of 1.0, and compared by tests/release.bats.
# shellcheck shell=bash

# commands_of_studies STAGES SETTINGS...: the commands of a study for each list of settings.
commands_of_studies() {
  local stages=$1 studies=("${@:2}") study
  touch empty.mk
  for study in "${!studies[@]}"; do
    # shellcheck disable=SC2086 # a list of settings
    make --dry-run -f "$stages" STUDY=empty.mk CELLS=4x4 OBSERVATIONS=points.csv ${studies[study]} 2>&1 |
      sed 's/^exec //; s/^mkdir .*&& //; s/ && cat .*//' | awk -v study="$study" '/warning|\*\*\*/
        /^[a-z-]+ [-o]/ && !/^printf/ && match($0, / (-o|--output) [^ ]+/) { split(substr($0, RSTART, RLENGTH), end); print study ":" end[2], $0 }'
  done
}

# The commands of studies that set each variable that release 1.1 added.
added_commands_of() {
  local site='WELLS=wells.csv PUMPING=pumping.csv NOISE=1 SHAPES=shapes.csv DATA_SEED=2 DATE_ORDER=dmy TIME_ZONE=UTC SHEET=s
    CRS=EPSG:3 FINITE_WELLS=yes AQUIFER=leaky ANISOTROPY=4 RESISTANCE=5 DELAYED_STORAGE=6 WELL_LOSS=7 RIVERS=rivers.csv
    OUTLINE=outline.csv THICKNESS=8 ERROR_MODEL=correlated REST_LEVEL=first TREND=yes BAROMETER=air.csv'
  local plans='FORECAST_READINGS=a.csv FORECAST_PUMPING=b.csv FORECAST_WELLS=c.csv FORECAST_CONFIDENCE=0.9 FORECAST_MAP_LIMIT=9
    FORECAST_BOUNDARY=all=head:1 FORECAST_PLUME=1,2,3,4 FORECAST_RECHARGE=10 FORECAST_FLAGS=--no-maps NEXT_WELL=test
    NEXT_WELL_CANDIDATES=d.csv NEXT_WELL_FOR=north NEXT_WELL_FLAGS=--grid=11'
  local studies=("$site KERNEL=matern SMOOTHNESS=1.5 VARIANCE=auto LENGTH=auto STORAGE_VARIANCE=auto KNOWN=known.csv TRAJECTORY=12"
    "$plans FACIES=0,1 TEXTURE=auto" 'SAMPLER=laplace' 'TIME_BUDGET=1min'
    'WELLS=wells.csv PUMPING=pumping.csv NOISE=1 SHAPES=shapes.csv LOGGERS=loggers.csv VARIANCE=0')
  commands_of_studies "$1" "${studies[@]}"
}

# The samplers whose checkpoints and chains are kept, in the folder `runs`.
# shellcheck disable=SC2034 # its users read it
declare -gA RUNS_1_1=(
  [matern]='hmc-sample --problem heads.nc --prior matern.nc --map matern-map.nc --warmup 200'
  [leaky]='hmc-sample --problem leaky.nc --prior leaky-prior.nc --map leaky-map.nc --warmup 200')

# The moments that are compared: those of 1.0, and the unknowns that 1.1 added.
# shellcheck disable=SC2034 # moments_of reads it
ADDED_SERIES='log_resistance log_anisotropy skin log_variance log_length log_storage_variance log_texture'

# stop_at STEP OUTPUT COMMAND...: a checkpoint after every step makes the run slow enough to stop.
stop_at() {
  local step
  "${@:3}" --steps 100000 --checkpoint-every 0 -o "$2" &
  until step=$(attribute "$2".resume/*.checkpoint steps 2>/dev/null) && [ "${step:-0}" -ge "$1" ]; do sleep 0.01; done
  kill $!
  wait $! || true
}

# record_run NAME COMMAND: a checkpoint in and one after the warm-up, a short chain, and a long one's moments.
record_run() {
  local command
  read -ra command <<<"$2"
  stop_at 90 "$1-warming.nc" "${command[@]}"
  stop_at 250 "$1-sampling.nc" "${command[@]}"
  "${command[@]}" --steps 245 -o "$1-finished.nc"
  "${command[@]}" --steps 10000 --chain 1 -o long.nc
  summarize long.nc -o summary.nc
  moments_of summary.nc "$ADDED_SERIES" >"$1-moments"
  rm long.nc summary.nc
}
