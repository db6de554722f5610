#!/usr/bin/env bats
# Coordinate systems, and maps to and from a GIS. GDAL is the independent check.
# shellcheck disable=SC2016 # awk has dollars of its own
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  mesh-gen --cells 3x2 --extent 431200,431230,5712300,5712320 --pad 2 --crs EPSG:32632 -o mesh.nc
  printf '%s\n' 'ncols 3' 'nrows 2' 'xllcorner 431200' 'yllcorner 5712300' 'cellsize 10' '4 5 200' '1 2 3' >grid.asc
  printf '%s\n' 'well,start (s),rate (L/s)' PW,0,5 >pumping.csv
  printf '%s\n' 'well,time (s),drawdown (m)' OA,60,0.1 OA,600,0.5 >readings.csv
}
IMPORT=(field-gen --mesh mesh.nc --from grid -o out.nc)
PROBLEM=(problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations readings.csv -o out.nc)

imports() {
  "${IMPORT[@]}" "$@"
  field-gen --from out.nc -o back.asc
  [ "$(tail -n 2 back.asc | paste -sd' ')" = '4 5 200 1 2 3' ]
}

translate() {
  gdal_translate -q -of GTiff -a_srs EPSG:32632 "$@" grid.asc grid
}

@test "GeoTIFF of any type and layout is a grid" {
  translate -ot Byte && imports
  translate -ot Float32 -co TILED=YES -co COMPRESS=DEFLATE -co ENDIANNESS=BIG -mo AREA_OR_POINT=Point && imports
  translate -ot Int16 -scale 0 200 -100 300 -a_scale 0.5 -a_offset 50 -co BIGTIFF=YES -co BLOCKYSIZE=1 && imports
  translate -ot Float64 -b mask -b 1
  refuses 1 'has 2 bands' "${IMPORT[@]}"
  imports --index 1
}

@test "GeoTIFF with a hole, in another system or cut off is refused" {
  translate -a_nodata 5 && refuses 1 'NODATA at .431215, 5712315.' "${IMPORT[@]}"
  translate -a_srs EPSG:32633 && refuses 1 'is in EPSG:32633, but the mesh in EPSG:32632' "${IMPORT[@]}"
  translate -a_srs EPSG:4326 && refuses 1 'in degrees' "${IMPORT[@]}"
  translate && truncate -s -5 grid && refuses 1 'cut off' "${IMPORT[@]}"
}

@test "GDAL's masks and side files count, and a sparse file is sound" {
  HOLE='NODATA at .431215, 5712315.'
  gdal_translate -q -a_nodata 5 grid.asc holed.tif
  for internal in YES NO; do
    gdal_translate -q -of GTiff -a_nodata none -mask mask --config GDAL_TIFF_INTERNAL_MASK $internal holed.tif grid
    refuses 1 "$HOLE" "${IMPORT[@]}"
  done
  rm grid.msk
  gdal_translate -q -of GTiff -ot Byte -a_nodata none -b 1 -b mask -co ALPHA=YES holed.tif grid
  refuses 1 "$HOLE" "${IMPORT[@]}"

  beside() { echo "<PAMDataset><PAMRasterBand band=\"1\">$1</PAMRasterBand></PAMDataset>" >grid.aux.xml; }
  translate && beside '<NoDataValue>5</NoDataValue>' && refuses 1 "$HOLE" "${IMPORT[@]}"
  translate -ot Int16 -scale 0 200 -100 300 && beside '<Offset>50</Offset><Scale>0.5</Scale>' && imports
  rm grid.aux.xml
  translate -srcwin 0 -4 3 6 -a_nodata -1 -co SPARSE_OK=TRUE -co BLOCKYSIZE=1 && imports
}

@test "a grid's own unit and system count without an EPSG code" {
  TMERC='+proj=tmerc +k=0.9996 +x_0=500000 +ellps=intl'
  translate -a_srs "$TMERC +lon_0=9.0001" && refuses 1 'but the mesh in EPSG:32632' "${IMPORT[@]}"
  read -ra feet < <(awk 'BEGIN { printf "%.6f %.6f %.6f %.6f\n", 431200 / .3048, 5712320 / .3048, 431230 / .3048, 5712300 / .3048 }')
  translate -a_srs "${TMERC/intl/WGS84} +lon_0=9 +units=ft" -a_ullr "${feet[@]}" && imports
  translate -a_srs 'LOCAL_CS["site",UNIT["foot",0.3048]]' -a_ullr "${feet[@]}" && imports

  translate -of netCDF -ot Float32 && imports
  translate -of netCDF -a_srs EPSG:4326 -a_ullr 8 52 9 51 && refuses 1 'in degrees' "${IMPORT[@]}"
  translate -of netCDF -ot Float32 -a_srs EPSG:32633 && refuses 1 'is in EPSG:32633' "${IMPORT[@]}"
  ncdump grid | grep -v 'crs_wkt\|spatial_ref' >bare.cdl
  ncgen -o grid bare.cdl && refuses 1 'is in .*lon_0=15' "${IMPORT[@]}"
  sed 's/central_meridian = 15/central_meridian = 9/' bare.cdl | ncgen -o grid && imports
  in_unit() {
    ncgen -o grid <<<"netcdf g { dimensions: x = 3; y = 2; variables: double x(x), y(y), k(y, x); x:units = \"$1\"; y:units = \"$1\";
      data: x = 431.205, 431.215, 431.225; y = 5712.305, 5712.315; k = 1, 2, 3, 4, 5, 200; }"
  }
  in_unit km && imports
  in_unit chains && refuses 1 "unknown unit 'chains'" "${IMPORT[@]}"

  translate -of AAIGrid && imports
  translate -of AAIGrid -a_srs EPSG:32633 && refuses 1 'UTM zone 33N' "${IMPORT[@]}"
}

@test "an ASCII grid in a system of feet is in feet, as a GeoTIFF is" {
  mesh-gen --cells 3x2 --extent 300000,300030,60000,60020 --crs EPSG:2263 -o mesh.nc
  printf '%s\n' '1 2 3' '4 5 200' >matrix.txt
  for map in map.tif grid.asc; do
    field-gen --mesh mesh.nc --from matrix.txt -o $map
    [ "$(gdallocationinfo -valonly -geoloc $map 984330 196900)" = 200 ]
  done
  [ "$(gdalsrsinfo -o epsg grid.asc | xargs)" = EPSG:2263 ]
  cp grid.asc grid && imports
  rm grid.prj && imports
}

@test "a system may be bound to WGS 84, but must not be ambiguous" {
  for code in 25832 31467 2056; do
    mesh-gen --cells 2x2 --crs "$(gdalsrsinfo -o proj4 EPSG:$code | xargs)" -o out.nc
    ncdump -h out.nc | grep "EPSG:$code"
  done
  refuses 1 'is ambiguous: it fits EPSG:26915' mesh-gen --cells 2x2 --crs '+proj=utm +zone=15 +ellps=GRS80 +units=m' -o out.nc
  refuses 1 'is ambiguous: it fits EPSG:32650' mesh-gen --cells 2x2 --crs '+proj=utm +zone=50 +ellps=WGS84' -o out.nc
}

@test "GRASS grids, titled ESRI grids and GDAL's bytes keep their way up" {
  printf '%s\n' 'north: 5712320' 'south: 5712300' 'east:431230' 'west: 431200' 'rows: 2' 'cols: 3' 'multiplier: 0.5' '8 10 400' '2 4 6' >grid && imports
  sed -i 's/ 10 / * /' grid && refuses 1 'grid:8: .*NODATA' "${IMPORT[@]}"
  sed '1i A title' grid.asc >grid && imports
  gdal_translate -q -of GSAG grid.asc grid && refuses 1 'grid:1: .*kind of grid that is not read' "${IMPORT[@]}"
  gdal_translate -q -of netCDF -ot Byte grid.asc grid && imports
}

@test "netCDF's default fills, and values outside a valid range, are no data" {
  for case in 'ushort k(y, x)|_' 'uint k(y, x)|_' 'int64 k(y, x)|_' 'uint64 k(y, x)|_' 'float k(y, x); k:valid_min = 0.f|-1' \
    'short k(y, x); k:valid_max = 99s|100' 'byte k(y, x); k:_Unsigned = "true"; k:_FillValue = -1b|-1'; do
    ncgen -k nc4 -o grid <<<"netcdf g { dimensions: x = 3; y = 2; variables: ${case%|*}; data: k = 1, 2, 3, 4, 5, ${case#*|}; }"
    refuses 1 'fill or missing value.* element 5' "${IMPORT[@]}"
  done
}

@test "latitude and longitude land where GDAL puts them, in every table" {
  printf '%s\n' well,lat,lon PW,51.5576,8.0076 $'OA,51°33\'27.72"N,8°0\'28.08"E' >wells.csv
  printf '%s\n' 'x (deg),y (deg),conductance (m/d)' 8.0077,51.5570,8.64 8.0077,51.5580, >rivers.csv
  "${PROBLEM[@]}" --rivers rivers.csv
  printf '%s\n' '8.0076 51.5576' '8.0078 51.5577' '8.0077 51.5570' '8.0077 51.5580' | gdaltransform -s_srs EPSG:4326 -t_srs EPSG:32632 >true
  holds "$(difference largest <(values out.nc point_x && values out.nc /rivers/vertex_x) <(cut -d' ' -f1 true)) < 1e-3"
  holds "$(difference largest <(values out.nc point_y && values out.nc /rivers/vertex_y) <(cut -d' ' -f2 true)) < 1e-3"
  holds "$(difference relative <(values out.nc /rivers/conductance) <(printf '1e-4\n1e-4\n')) < 1e-12"
  sed -i '1s/lat,lon/lon,lat/; $d' wells.csv
  refuses 1 'wells.csv:2: .*outside the area of EPSG:32632' "${PROBLEM[@]}"
}

@test "systems that are unknown, in degrees or distorted are refused" {
  refuses 1 "unknown coordinate system 'UTM'" mesh-gen --cells 2x2 --crs UTM -o out.nc
  refuses 1 'is not projected' mesh-gen --cells 2x2 --crs EPSG:4326 -o out.nc
  printf '%s\n' 'well,x (m),y (m)' PW,891400,6720000 OA,891430,6720000 >wells.csv
  refuses 1 'makes distances here 1.61 times' survey-check --wells wells.csv --pumping pumping.csv --observations readings.csv --crs 3857
}

@test "a study's maps have its values at the right places, in a system of feet too" {
  printf '%s\n' 'well,x (ft),y (ft)' PW,6000000,2100000 OA,6000060,2100030 >wells.csv
  printf '%s\n' WELLS=wells.csv PUMPING=pumping.csv OBSERVATIONS=readings.csv CRS=EPSG:2227 SIGMA=0.05 CELL_SIZE=6 PAD=3 \
    'FACIES=-7,0.5 -5,0.5' CHAINS=1 STEPS=40 WARMUP=20 >study.mk
  permscope run . out/maps/maps.nc
  [ "$(gdalsrsinfo -o epsg out/maps/transmissivity.tif | xargs)" = EPSG:2227 ]

  # The cell of well OA, counted through the summary's own coordinates.
  nearest() { values out/summary.nc "$1" | awk -v at="$2" '{ d = ($1 - at * 1200 / 3937) ^ 2 } NR == 1 || d < least { least = d; best = NR - 1 } END { print best }'; }
  columns=$(values out/summary.nc x | wc -l)
  cells=$((columns * $(values out/summary.nc y | wc -l)))
  cell=$((1 + $(nearest x 6000060) + columns * $(nearest y 2100030)))
  for pair in transmissivity:median transmissivity_lower:lower transmissivity_upper:upper; do
    for map in "out/maps/${pair%:*}.tif" "NETCDF:out/maps/maps.nc:${pair%:*}"; do
      holds "(log($(gdallocationinfo -valonly -geoloc "$map" 6000060 2100030)) - ($(values out/summary.nc "${pair#*:}" | sed -n ${cell}p))) ^ 2 < 1e-16"
    done
  done
  holds "($(gdallocationinfo -valonly -geoloc out/maps/facies_1_probability.tif 6000060 2100030) - $(values out/summary.nc facies_probability | sed -n $((cells + cell))p)) ^ 2 < 1e-16"
  gdalinfo out/maps/transmissivity.tif | grep "Size is $((columns - 6)),"
  # CF's own attributes, without the WKT, put a point where the system does.
  ncdump out/maps/maps.nc | grep -v 'crs_wkt\|spatial_ref' | ncgen -k nc4 -o bare.nc
  bare=$(gdalsrsinfo -o proj4 NETCDF:bare.nc:transmissivity | xargs)
  [[ $bare == *'+proj=lcc +lat_0=36.5 +lon_0=-120.5 +lat_1=38.4333'*'+x_0=2000000.0'* ]]
  for map in transmissivity.tif 'maps.nc --variable transmissivity'; do
    # shellcheck disable=SC2086 # a file and its flags
    field-gen --mesh out/mesh.nc --linear --from out/maps/$map -o back.nc
    holds "($(values back.nc log_kappa | sed -n ${cell}p) - ($(values out/summary.nc median | sed -n ${cell}p))) ^ 2 < 1e-16"
  done
}

@test "maps end at the outline, and hold the conductivity and single draws" {
  printf '%s\n' well,x,y PW,431205,5712305 OA,431215,5712305 >wells.csv
  printf '%s\n' x,y 431190,5712290 431221,5712290 431221,5712330 431190,5712330 >outline.csv
  problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations readings.csv --sigma 0.1 \
    --outline outline.csv --thickness 20 --storage 0.001 -o problem.nc
  prior-gen --mesh mesh.nc --mean -7 --variance 0.3 --length 10 -o prior.nc
  pcn-sample --problem problem.nc --prior prior.nc --steps 40 -o chain.nc
  summarize chain.nc -o summary.nc
  map-export --summary summary.nc --problem problem.nc --field chain.nc --draws 2 -o maps.nc
  at() { gdallocationinfo -valonly -geoloc "$1" "$2" 5712305; }
  [ "$(at transmissivity.tif 431225)" = nan ]
  gdalinfo transmissivity.tif | grep 'NoData Value=nan'
  holds "($(at transmissivity.tif 431215) / $(at conductivity.tif 431215) - 20) ^ 2 < 1e-16"
  field-gen --from chain.nc --index 0 -o first.tif
  holds "(log(20 * $(at conductivity_draw_0.tif 431215)) - ($(at first.tif 431215))) ^ 2 < 1e-16"
  [ "$(at transmissivity_draw_1.tif 431215)" != "$(at transmissivity_draw_0.tif 431215)" ]
}

@test "files have units and cell areas, and any name" {
  field-gen --mesh mesh.nc --from grid.asc -o 'out\field.nc'
  field-gen --from 'out\field.nc' -o field.nc
  ncdump -h field.nc | grep 'x:units = "m"'
  weighted=$(paste <(values field.nc log_kappa) <(values mesh.nc area) | awk '{ sum += $1 * $2; all += $2 } END { printf "%.9f", sum / all }')
  holds "($(cdo -s outputf,%.9f -fldmean -selname,log_kappa field.nc) - $weighted) ^ 2 < 1e-12"
}
