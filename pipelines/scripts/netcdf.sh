# Shell functions that read numbers out of our netCDF files.
# shellcheck shell=bash

# A variable's values, one a line.
values() {
  ncdump -p 9,17 -v "$2" "$1" | awk -v name="${2##*/}" '
    /^ *data:/ { data = 1 }
    data && $1 == name && $2 == "=" { on = 1; sub(/.*=/, "") }
    on { n = split($0, words, /[ ,;]+/); for (i = 1; i <= n; i++) if (words[i] != "") print words[i] }
    on && /;/ { exit }'
}

attribute() {
  ncdump -h -p 9,17 "$1" | sed -n "s/^\t\t:$2 = \"\{0,1\}\([^\"]*\)\"\{0,1\} ;\$/\1/p"
}
