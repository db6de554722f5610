# Prints the time in the environment's TIME as whole seconds, rounded up, or nothing if it is none.
BEGIN {
  text = tolower(ENVIRON["TIME"])
  gsub(/[ \t]/, "", text)
  if (!match(text, /^[0-9]*\.?[0-9]+(e[0-9])?/)) exit
  amount = substr(text, 1, RLENGTH)
  unit = substr(text, RLENGTH + 1)

  if (unit ~ /^(s|secs?|seconds?)?$/) seconds = amount * 1
  else if (unit ~ /^(m|mins?|minutes?)$/) seconds = amount * 60
  else if (unit ~ /^(h|hrs?|hours?)$/) seconds = amount * 3600
  else if (unit ~ /^(d|days?)$/) seconds = amount * 86400
  else exit
  printf "%.0f\n", (seconds > int(seconds) ? int(seconds) + 1 : seconds)
}
