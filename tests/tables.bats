#!/usr/bin/env bats
# A study's three tables give the same problem however they were saved.
# shellcheck disable=SC2016 # sed and awk have dollars of their own
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  mesh-gen --cells 30x30 --extent 500000,500060,4000000,4000060 --pad 4 -o mesh.nc
  printf '%s\n' well,x,y 'Brünnen 1,500010.5,4000020.25' P-2,500040,4000030 O3,500025,4000050.5 >wells.csv
  printf '%s\n' test,well,start,rate 'a,Brünnen 1,0,0.005' 'a,Brünnen 1,1800,0' b,P-2,0,0.0025 >pumping.csv
  printf '%s\n' test,well,time,drawdown a,P-2,90,0.125 a,O3,3600,0.5 'b,Brünnen 1,1200,1.25' b,O3,30,0.01 >readings.csv
  "${PROBLEM[@]}"
  contents >expected.txt
}
PROBLEM=(problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations readings.csv --sigma 0.01 -o out.nc)

contents() {
  ncdump -p 9,11 -v point_x,point_y,well_name,test_name,rate_test,rate_point,rate_start,rate_value,obs_point,obs_test,obs_time,observed,use out.nc |
    sed -n '/^data:/,$p'
}

unchanged() {
  "${PROBLEM[@]}"
  diff expected.txt <(contents)
}

# Passes all three tables through a filter.
same_after() {
  for table in wells pumping readings; do "$@" <"$BATS_FILE_TMPDIR/$table.csv" >$table.csv; done
  unchanged
}

@test "encodings" {
  same_after sed '1s/^/\xef\xbb\xbf/'
  for encoding in UTF-16 UTF-16LE UTF-16BE UTF-32 WINDOWS-1252; do same_after iconv -f UTF-8 -t $encoding; done
}

@test "line ends" {
  same_after sed 's/$/\r/'
  same_after tr '\n' '\r'
  same_after head -c -1
}

@test "delimiters and decimal commas" {
  same_after tr ',.' ';,'
  same_after tr ',.' '\t,'
  same_after tr , '\t'
  same_after tr , '|'
  same_after sed 's/,/ , /g'
  same_after sed 's/Brünnen 1/"&"/; s/,/   /g; s/^/ /'
  same_after sed -E 's/([0-9]+)\.([0-9]+)/"\1,\2"/g'
}

@test "quotes, titles, comments and blank rows" {
  same_after sed 's/[^,]*/"&"/g'
  same_after sed '1i Pumping test at the "old" well, 3 May; x and time are in SI\n'
  same_after sed '1i # well, x, y, test, time, start and rate follow'
  same_after sed '2a # an "unbalanced remark'
  same_after sed '1s/^/# /'
  same_after sed '1i sep=,'
  same_after sed '2s/$/\n\n,,,\n  /'
}

@test "column order, letter case and extra columns" {
  same_after awk -F, '{ for (i = NF; i > 1; i--) printf "%s,", $i; print $1 }'
  same_after sed '1s/.*/\U&/'
  same_after sed '1s/$/,x_error,time_stamp,well_depth,note/; 2,$s/$/,1,12:30,5,"two\nlines, and ""quotes"""/'
  same_after sed '1s/^/,/; 2,$s/^/7,/'
}

@test "units in each spelling are converted" {
  awk -F, -v OFS=, -v CONVFMT=%.15g 'NR == 1 { print "well,X (ft),y_km"; next } { $2 /= 0.3048; $3 /= 1000; print }' "$BATS_FILE_TMPDIR/wells.csv" >wells.csv
  printf '%s\n' 'test,well,time_h,Drawdown [cm]' a,P-2,0.025,12.5 a,O3,1,50 'b,Brünnen 1,0.333333333333333,125' b,O3,0.00833333333333333,1 >readings.csv
  for unit in '(m3/d):432:216' '(L/s):5:2.5' '[m³/h]:18:9' '_gpm:79.2516157074445:39.6258078537223'; do
    IFS=: read -r name first second <<<"$unit"
    printf '%s\n' "test,well,Start [min],rate$name" "a,Brünnen 1,0,$first" 'a,Brünnen 1,30,0' "b,P-2,0,$second" >pumping.csv
    unchanged
  done
  printf '%s\n' test,well,start,rate ,,min,L/s 'a,Brünnen 1,0,5' 'a,Brünnen 1,30,0' b,P-2,0,2.5 >pumping.csv
  unchanged
  printf '%s\n' 'test well start (min) rate (L/s)' 'a "Brünnen 1" 30 0' 'a "Brünnen 1" 0 5' 'b P-2 0 2.5' >pumping.csv
  unchanged
}

@test "a test without readings, such as a misspelt one, draws a warning" {
  sed -i '3s/^a/A/' pumping.csv
  "${PROBLEM[@]}" 2>&1 | grep "warning: pumping.csv: test 'A' has no readings"
}

@test "a well named #1 is no comment, and rival headings draw a warning" {
  sed -i 's/P-2/#2/' wells.csv readings.csv
  printf '%s\n' well,test,start,rate,note 'Brünnen 1,a,0,0.005,on' 'Brünnen 1,a,1800,0,' '#2,b,0,0.0025,' >pumping.csv
  sed -i '1s/$/,Elapsed time,Use?/; 2,$s/$/,7,0/' readings.csv
  "${PROBLEM[@]}" 2>&1 | grep "taking the column 'time' and not 'Elapsed time'"
  [ "$(values out.nc rate_point | paste -sd' '), $(values out.nc use | paste -sd' ')" = '0 0 1, 0 0 0 0' ]
}

@test "a steady test takes one rate a well" {
  refuses 1 'pumping.csv:3: .*steady test takes only one' "${PROBLEM[@]}" --steady --boundary all=head:0
}

@test "coordinates in degrees fit no aquifer" {
  cp "$ROOT"/data/pumping-test/*.csv .
  awk -F, -v OFS=, -v CONVFMT=%.9f 'NR > 1 { $2 /= 111000; $3 /= 111000 } 1' "$ROOT/data/pumping-test/wells.csv" >wells.csv
  refuses 1 'not in degrees' field-plan --wells wells.csv --pumping pumping.csv --observations drawdowns.csv -o out.nc
}

@test "a bare column beside converted ones draws a warning" {
  sed -i '1s/time/time (min)/' readings.csv
  "${PROBLEM[@]}" 2>&1 | grep 'warning: .* has no unit while others have'
}

@test "missing readings are skipped and counted, and a pumped well's own are left out" {
  printf '%s\n' a,O3,10, a,O3,20,NA a,O3,30,nan a,O3,, b,P-2,50,9 >>readings.csv
  run -0 unchanged
  [[ $output == *'skipped 4 missing readings'* && $output == *'left out 1 readings in pumped wells'* ]]
}

bad() {
  sed "$2" "$BATS_FILE_TMPDIR/$1.csv" >"$1.csv"
  refuses 1 "$1.csv:$3" "${PROBLEM[@]}"
  cp "$BATS_FILE_TMPDIR/$1.csv" .
}

@test "what is ambiguous or wrong names its line and cause" {
  bad readings 's/,3600,/,"3,600",/' "3: time '3,600' could be a decimal or thousands"
  bad readings 's/,3600,/,3,600,/' '3: 5 cells under a header of 4'
  bad readings 's/,3600,/,2024-05-03 12:00,/' '3: .*date'
  bad readings 's/,3600,/,01:00:00,/' '3: .*clock time'
  bad readings '2,$s/,\([0-9.]*\)$/,-\1/' '2: the drawdowns .* are negative'
  bad readings 's/0\.5$/-9999/' '3: .*code for a missing value'
  bad readings 's/a,O3/a,O4/' "3: unknown well 'O4'"
  bad readings 's/^a,O3/c,O3/' "3: unknown test 'c'"
  bad readings 's/a,O3/a,"O3/' '3: a quote is never closed'
  bad readings '1s/time/time (fortnights)/' "1: unknown unit 'fortnights'"
  bad readings '1s/$/,note/; 2,3s/$/,"/' '2: a quote runs on over the next row'
  bad readings '3a test,well,time,drawdown,sigma' '4: 5 cells under a header of 4'
  bad pumping 's/,/;/g; s/1800/1.800/; s/0\.00//' "3: start '1.800' could be a decimal or thousands"
  bad readings '1s/time/time_m/' "1: unknown unit 'm'"
  bad readings '1s/time/when/' "1: the header has no column 'time'"
  bad readings '1s/drawdown/time/' "1: two columns could be 'time'"
  bad readings '2,$d' '1: there are no rows'
  bad readings d '1: the file is empty'
  bad readings 's/,/;/g; s/0\.5/0,5/' "2: drawdown '0.125' has a point where"
  bad wells 's/^O3/P-2/' "4: well 'P-2' is repeated from line 3"
  bad wells 's/,/;/g; s/500040;4000030/500.040;4.000.030/; s/\.\([25]*\)\(;\|$\)/,\1\2/g' "3: x '500.040' has a point where"
  bad wells 's/500040/400040/' '3: the point .* is outside'
  bad pumping '1s/$/,End (min)/' ' has a column for the end of pumping'
  bad pumping 's/1800/0/' '3: the well already has a rate'
  bad pumping 's/0.0025//' '4: rate is missing'
  printf 'PK\3\4rest' >wells.csv && refuses 1 'save the sheet as CSV' "${PROBLEM[@]}"
}

@test "use, --hold-out and --hold-out-share choose what is fitted" {
  "${PROBLEM[@]}" --hold-out b
  [ "$(values out.nc use | paste -sd' ')" = '1 1 0 0' ]
  "${PROBLEM[@]}" --hold-out-share 0.34
  [ "$(paste <(values out.nc use) <(values out.nc obs_point) | sort -u | grep -c ^0)" -eq 1 ]
  paste -d, readings.csv <(printf '%s\n' use 0 TRUE '' no) >used.csv && mv used.csv readings.csv
  "${PROBLEM[@]}"
  [ "$(values out.nc use | paste -sd' ')" = '0 1 1 0' ]
}

@test "thinning keeps log-spaced times, and starts again at a recovery" {
  { echo test,well,time,drawdown && seq -f 'a,O3,%g,0.1' 2800; } >readings.csv
  "${PROBLEM[@]}" --per-decade 1
  [ "$(values out.nc obs_time | paste -sd' ')" = '1 10 100 1000 1801 1810 1900 2800' ]
}

@test "a well too near the pumped one, and a boundary too near, draw warnings" {
  sed -i 's/^O3.*/O3,500043,4000030/' wells.csv
  "${PROBLEM[@]}" --storage 1e-4 2>&1 | grep "warning: well 'O3' is only 1.5 cells"
  field-gen --mesh mesh.nc --constant 1e-3 --linear -o field.nc
  forward --problem out.nc --field field.nc -o data.nc 2>&1 | grep 'warning: the drawdown reaches the outer boundary'
  "${PROBLEM[@]}" --storage 0.3
  run -0 forward --problem out.nc --field field.nc -o data.nc
  [[ $output != *warning* ]]
}

@test "names that a spreadsheet would take for formulas come back from forward --csv" {
  sed -i "s/P-2/=P2/; s/O3/'-O3/; s/^b,/@b,/" wells.csv pumping.csv readings.csv
  "${PROBLEM[@]}" --storage 1e-3
  field-gen --mesh mesh.nc --constant -5 -o field.nc
  forward --problem out.nc --field field.nc --csv readings.csv -o data.nc
  grep -q "\"'=P2\"" readings.csv
  "${PROBLEM[@]}"
  holds "$(difference largest <(values out.nc observed) <(values data.nc predicted)) < 1e-6"
}
