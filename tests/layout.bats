#!/usr/bin/env bats
# The library's files depend on each other in one direction only. tsort fails on a circle, and names it.
load common

# calls OBJECT...: a line "USER DEFINER" for each object that uses another's symbol.
calls() {
  nm -Ag "$@" | awk '
    { split($1, place, ":"); file = place[1] }
    $2 == "U" { uses[file, $3] = 1; next }
    { definer[$3] = file }
    END { for (use in uses) { split(use, by, SUBSEP); if (by[2] in definer) print by[1], definer[by[2]] } }'
}

# includes FOLDER...: a line "INCLUDER INCLUDED" for each of the project's own includes.
includes() {
  grep -rE '^#include ("|<permscope/)' "$@" | sed -E \
    -e 's|:#include <(.*)>.*| include/\1|' -e 's|^(.*/)([^/]*):#include "(.*)".*|\1\2 \1\3|' \
    -e 's| lib/[^/]*/\.\./| lib/|'
}

@test "no circle of files joins the library's objects" {
  cd "$BUILD/obj"
  objects=()
  for source in "$ROOT"/lib/*/*.c; do
    object=${source#"$ROOT"/}
    [ ! -e "${object%.c}.o" ] || objects+=("${object%.c}.o")
  done
  calls "${objects[@]}" >"$BATS_TEST_TMPDIR/calls"
  grep -q '^lib/mode/mode.o lib/mode/search.o$' "$BATS_TEST_TMPDIR/calls"
  tsort "$BATS_TEST_TMPDIR/calls" >/dev/null
}

@test "no circle of files joins the headers" {
  (cd "$ROOT" && includes lib include) >edges
  grep -q '^lib/mode/search.h include/permscope/mode.h$' edges
  grep -q '^lib/mode/searches.h lib/mode/search.h$' edges
  tsort edges >/dev/null
}
