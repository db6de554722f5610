#!/usr/bin/env bats
# Fields from matrices, ESRI grids and other programs' netCDF files.
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && mesh-gen --cells 3x2 --extent 10,16,20,24 -o mesh.nc
}
IMPORT=(field-gen --mesh mesh.nc --from grid -o out.nc)

imports() {
  "${IMPORT[@]}" "$@"
  holds "$(difference largest <(values out.nc log_kappa) <(printf '%s\n' 1 2.5 3 4 5 -6)) < 1e-6"
}

# cdl FORMAT DECLARATION DATA [Y COORDINATES]
cdl() {
  ncgen -k "$1" -o grid <<<"netcdf g { dimensions: x = 3; y = 2; time = 1;
    variables: double x(x); double y(y); $2; data: x = 11, 13, 15; y = ${4:-21, 23}; $3; }"
}

@test "matrices in any delimiter and encoding" {
  printf '1,2.5,3\n4,5,-6\n' >grid && imports
  printf '\xef\xbb\xbfA title\r\n# and a comment\r\n1;2,5;3;\r\n\r\n4;5;-6;\r\n' >grid && imports
  printf '  1.0e0   2.5 3\n 4 5 −6' >grid && imports
  printf '1\t2,5\t3\n4\t5\t-6\n' | iconv -t UTF-16 >grid && imports
  printf '"1", "2.5", "3"\n"4", "5", "-6"\n' >grid && imports
}

@test "a coarser matrix is spread, and --linear takes logarithms" {
  printf '1\n100\n' >grid
  "${IMPORT[@]}" --linear
  holds "$(difference largest <(values out.nc log_kappa) <(printf '%s\n' 0 0 0 4.605170186 4.605170186 4.605170186)) < 1e-9"
}

@test "bad matrices" {
  printf '1,2,3\n4,5\n' >grid && refuses 1 'grid:2: 2 values, where the first row has 3' "${IMPORT[@]}"
  printf '1,2,3\n4,NaN,6\n' >grid && refuses 1 'grid:2: value 2.* is missing' "${IMPORT[@]}"
  printf '#DIV/0!,2,3\n4,5,6\n' >grid && refuses 1 'grid:1: value 1.* is not a number' "${IMPORT[@]}"
  printf '1,2\n4,5\n' >grid && refuses 1 'do not divide' "${IMPORT[@]}"
  printf '1,0,3\n' >grid && refuses 1 'needs positive values' "${IMPORT[@]}" --linear
}

@test "ESRI grids are read from the top row down, by corner or centre" {
  printf 'ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -9999\n4 5 -6\n1 2.5 3\n' >grid && imports
  printf 'NCOLS 4\r\nNROWS 2\r\nXLLCENTER 9\r\nYLLCENTER 21\r\nCELLSIZE 2\r\n0 4 5\r\n-6 0 1 2,5 3\r\n' >grid && imports
}

@test "ESRI grids with holes, cut off or elsewhere are refused" {
  header='ncols 3\nnrows 2\nxllcorner %s\nyllcorner 20\ncellsize 2\nNODATA_value -9999\n%s\n'
  # shellcheck disable=SC2059
  esri() { printf "$header" "$@" >grid; }
  esri 10 '4 5 -9999 1 2 3' && refuses 1 'grid:7: .*NODATA' "${IMPORT[@]}"
  esri 10 '4 5 6 1' && refuses 1 'cut off' "${IMPORT[@]}"
  esri 13 '4 5 6 1 2 3' && refuses 1 'covers x from 13' "${IMPORT[@]}"
}

@test "an ESRI grid is written without the padding, and reads back" {
  printf '1,2.5,3\n4,5,-6\n' >matrix.csv
  mesh-gen --cells 3x2 --extent 10,16,20,24 --pad 2 -o padded.nc
  field-gen --mesh padded.nc --from matrix.csv -o field.nc
  field-gen --from field.nc -o grid.asc
  [ "$(paste -sd' ' grid.asc)" = 'ncols 3 nrows 2 xllcorner 10 yllcorner 20 cellsize 2 NODATA_value -9999 4 5 -6 1 2.5 3' ]
  mv grid.asc grid && imports
}

@test "netCDF with descending y, (x, y) order, floats, packed shorts and other names" {
  cdl nc4 'double log_kappa(y, x)' 'log_kappa = 4, 5, -6, 1, 2.5, 3' '23, 21' && imports
  cdl classic 'float k(x, y)' 'k = 1, 4, 2.5, 5, 3, -6' && imports
  cdl 64-bit-offset 'short k(time, y, x); k:scale_factor = 0.5; k:add_offset = 1.' 'k = 0, 3, 4, 6, 8, -14' && imports
  cdl nc4 'int other(y, x); double k(y, x); string x:axis = "X"' 'other = 0, 0, 0, 0, 0, 0; k = 1, 2.5, 3, 4, 5, -6'
  refuses 1 'give --variable one of other, k' "${IMPORT[@]}"
  imports --variable k
}

@test "fill values and cut-off netCDF files are refused" {
  cdl nc4 'short k(y, x); k:_FillValue = -1s; k:scale_factor = 2.' 'k = 1, 2, -1, 4, 5, 6' && refuses 1 'fill or missing' "${IMPORT[@]}"
  cdl classic 'float k(y, x); k:missing_value = 1e20' 'k = 1, 2, 1e20, 4, 5, 6' && refuses 1 'fill or missing' "${IMPORT[@]}"
  cdl classic 'float k(y, x)' 'k = 1, 2, 3, 4, 5, _' && refuses 1 'fill or missing' "${IMPORT[@]}"
  for format in classic 64-bit-offset cdf5 nc4; do
    cdl $format 'double k(y, x); k:units = "none"' 'k = 1, 2.5, 3, 4, 5, -6' && imports
    truncate -s -5 grid && refuses 1 'cut off' "${IMPORT[@]}"
  done
}

@test "the two discs are the reference truth" {
  mesh-gen --cells 80x80 -o mesh.nc
  field-gen --mesh mesh.nc --shapes "$ROOT/data/two-blocks/shapes.csv" -o truth.nc
  holds "$(difference largest <(values truth.nc log_kappa) <(matrix "$ROOT/tests/data/two-blocks/truth.csv")) == 0"
}
