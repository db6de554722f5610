# Prints FLAG and a name, ready for the shell, for each name in the list NAMES. A name with spaces
# stands in single or double quotes, or has a backslash before each space.
BEGIN {
  list = ENVIRON["NAMES"] " "
  while (sub(/^[ \t]*/, "", list) && list != "") {
    if (match(list, /^("[^"]*"|'[^']*')[ \t]/)) {
      name = substr(list, 2, RLENGTH - 3)
    } else {
      match(list, /^(\\ |[^ \t])+/)
      name = substr(list, 1, RLENGTH)
      gsub(/\\ /, " ", name)
    }
    list = substr(list, RLENGTH + 1)

    gsub(/'/, "'\"'\"'", name)
    gsub(/  /, " '' ", name)
    printf "%s '%s' ", ENVIRON["FLAG"], name
  }
}
