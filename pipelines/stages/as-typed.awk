# Make reads # as a comment and $ as a variable, even in "Well #3" and "$100". If that has cut or
# changed a setting, this prints the assignment that gives it the text its author typed.
#
#     NAME=... VALUE=... ORIGIN=... FLAVOR=... VARIABLES=... awk -f as-typed.awk STUDY-FILE...
BEGIN {
  name = ENVIRON["NAME"]
  value = trim(ENVIRON["VALUE"])
  typed = value
}

ENVIRON["ORIGIN"] != "command line" && match($0, "^[ \t]*(override[ \t]+)?" name "[ \t]*[:?+]*=") {
  assignments++
  line = trim(substr($0, RLENGTH + 1))
  line_place = FILENAME ":" FNR
  cut = match(line, /(^|[^\\])#/) ? RSTART + RLENGTH - 1 : length(line) + 1
  line_value = substr(line, 1, cut - 1)
  line_rest = substr(line, cut)
  gsub(/\\#/, "#", line_value)

  # Of several assignments, the one in force is known by its value.
  if (trim(line_value) == value) take_line()
}

END {
  # After := the value is expanded already, and only its line can tell what was typed.
  simple = ENVIRON["FLAVOR"] == "simple"
  if (simple && !place && assignments == 1 && line_value ~ /\$[0-9 ]/) take_line()
  if (simple && !place) exit

  text = trim(typed kept_of(rest))
  if (text ~ /^".*"$/ && !is_file(text) && is_file(inside(text))) text = inside(text)
  text = for_make(text, text ~ /\$/ && is_file(text))
  if (text != value) print "override " name (simple ? " := " : " = ") text
}

function take_line() {
  typed = line_value
  rest = line_rest
  place = line_place
}

function trim(text) {
  gsub(/^[ \t]+|[ \t\r]+$/, "", text)
  return text
}

function inside(text) {
  return substr(text, 2, length(text) - 2)
}

function is_file(text) {
  gsub(/'/, "'\"'\"'", text)
  return system("test -f '" text "'") == 0
}

# How much of what Make took for a comment belongs to the value.
function kept_of(comment,    kept, quote) {
  if (comment == "") return ""
  if (match(typed, /(^|[ \t])("[^"]*|'[^']*)$/)) {
    quote = substr(trim(substr(typed, RSTART)), 1, 1)
    if (match(comment, quote "([ \t][^#]*|$)")) return substr(comment, 1, RSTART + RLENGTH - 1)
  }

  kept = substr(typed comment, 1, match(typed comment " # ", /(^|[ \t])#+[ \t]/))
  kept = substr(kept, length(typed) + 1)
  if (name == "TITLE" || name == "SHEET") return kept
  if (!is_file(trim(typed)) && is_file(trim(typed kept))) return kept
  if (!is_file(trim(typed)) && is_file(typed comment)) return comment

  if (name == "HOLD_OUT" && comment ~ /^#[0-9]/)
    print place ": warning: '" comment "' is a comment; put a test's name in quotes to keep it" > "/dev/stderr"
  return ""
}

# Unless all is `literal`, $$, $(NAME), ${NAME} and $X for a variable X stay Make's.
function for_make(text, literal,    out, known, after) {
  known = " " ENVIRON["VARIABLES"] " "
  while (match(text, /\$/)) {
    out = out substr(text, 1, RSTART)
    text = substr(text, RSTART + 1)
    after = substr(text, 1, 1)
    if (literal) {
      out = out "$"
    } else if (after == "$") {
      out = out "$"
      text = substr(text, 2)
    } else if (text !~ /^(\(.*\)|[{].*[}])/ && !(after ~ /[A-Za-z_]/ && index(known, " " after " "))) {
      out = out "$"
    }
  }
  out = out text
  if (out != value) gsub(/#/, "$(hash)", out)
  return out
}
