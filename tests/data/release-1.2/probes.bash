# What is recorded of release 1.2 by ./make, beyond the earlier probes, and compared by tests/release.bats.
# shellcheck shell=bash

# The commands of studies that set each variable that release 1.2 added.
commands_of_1_2() {
  local site='WELLS=wells.csv PUMPING=pumping.csv NOISE=1 SHAPES=shapes.csv'
  touch wells.csv pumping.csv shapes.csv layers.csv rivers.csv start.asc sources.asc schedule.csv sides.csv other.nc
  commands_of_studies "$1" "$site VARIANCE=0 AQUIFER=auto UNMAPPED_BOUNDARY=river BACKGROUND=tide LAYERS=layers.csv REPORT_UNITS=ft" \
    "$site RIVERS=rivers.csv BED_CONDUCTANCE=auto COMPARE=other.nc" \
    'INITIAL_HEAD=start.asc SOURCE_GRID=sources.asc SOURCE_SCHEDULE=schedule.csv BOUNDARY_VALUES=sides.csv MODEL=vs COARSE=2x2
      CORRECTION=linear SAMPLER=pcn'
}

# The library's functions, and the names that Python's module offers.
library_of() {
  nm --dynamic --defined-only "$1/libpermscope.so.1" | awk '{ print $3 }'
  sed -nE 's/^ *(class|def) ([A-Za-z]\w*).*/\1 \2/p' "$2/permscope/__init__.py"
}

# What scripts read of a finished study, in its folder of results.
outputs_of() {
  for file in *.nc maps/*.nc; do layout_of "$file"; done
  for file in *.csv; do echo "$file $(head -n 1 "$file")"; done
  ls maps/*.tif
  cut -d, -f1,2,6 results.csv
  attribute summary.nc verdict_colour
}

# The samplers whose checkpoints and chains are kept, in the folder `runs`.
# shellcheck disable=SC2034 # its users read it
declare -gA RUNS_1_2=(
  [guided]='hmc-sample --problem heads.nc --prior matern.nc --map matern-map.nc --warmup 200')
