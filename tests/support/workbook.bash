# workbook OUT.xlsx NAME:FILE.csv...: a sheet for each file, with shared strings, and with dates such
# as 2024-05-14 09:00:00 stored as spreadsheets do.
# shellcheck shell=bash
workbook() {
  local out=$1 folder number=0 sheets='' relations=''
  folder=$(mktemp -d -p .)
  mkdir -p "$folder/xl/_rels" "$folder/xl/worksheets"
  : >"$folder/strings"
  shift
  for sheet in "$@"; do
    number=$((number + 1))
    sheets+="<sheet name=\"${sheet%%:*}\" r:id=\"r$number\"/>"
    relations+="<Relationship Id=\"r$number\" Target=\"worksheets/$number.xml\"/>"
    awk -F, -v strings="$folder/strings" -v known="$(wc -l <"$folder/strings")" '
      BEGIN { print "<worksheet><sheetData>" }
      { printf "<row r=\"%d\">", NR
        for (i = 1; i <= NF; i++) {
          if ($i == "") continue
          printf "<c r=\"%c%d\"", 64 + i, NR
          if ($i ~ /^2024-05-/) printf " s=\"1\"><v>%.10f", 45412 + substr($i, 9, 2) + (substr($i, 12, 2) * 3600 + substr($i, 15, 2) * 60 + substr($i, 18, 2)) / 86400
          else if ($i ~ /^-?[0-9.]+$/) printf "><v>%s", $i
          else { printf " t=\"s\"><v>%d", known++; print "<si><t>" $i "</t></si>" >>strings }
          printf "</v></c>"
        }
        print "</row>" }
      END { print "</sheetData></worksheet>" }' "${sheet#*:}" >"$folder/xl/worksheets/$number.xml"
  done
  echo "<workbook xmlns:r=\"r\"><sheets>$sheets</sheets></workbook>" >"$folder/xl/workbook.xml"
  echo "<Relationships>$relations</Relationships>" >"$folder/xl/_rels/workbook.xml.rels"
  echo "<sst>$(cat "$folder/strings")</sst>" >"$folder/xl/sharedStrings.xml"
  echo '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>' >"$folder/xl/styles.xml"
  rm -f "$out"
  (cd "$folder" && zip -qrXD "../$out" xl)
  rm -r "$folder"
}
