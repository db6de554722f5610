# Bash completion. The tools list their own flags and choices.
# shellcheck shell=bash
_permscope() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} words=
  if [ "$COMP_CWORD" -eq 1 ]; then
    words="new check run --help --version $("$1" --help-tools)"
  elif [ "${COMP_WORDS[1]}" = new ]; then
    [[ $word != -* ]] || words=--template
    [ "$before" != --template ] || words="synthetic paper pumping-test loggers"
  elif [[ ${COMP_WORDS[1]} != run && ${COMP_WORDS[1]} != check ]]; then
    words=$("$1" "${COMP_WORDS[1]}" --help-flags 2>/dev/null | awk -v word="$word" -v before="$before" '
      word ~ /^-/ { print $1; next }
      $1 == before { $1 = ""; print }')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _permscope permscope
