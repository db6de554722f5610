#!/usr/bin/env bash
# terminal.sh MAKE-COMMAND...
#
# Runs a study, and keeps the terminal short: a line for each stage, one for the progress, each
# message once, and the answer. With PERMSCOPE_BRIEF set, the stages send their own output to the log,
# and these lines come among the messages on standard error:
#
#     @stage LOG PEERS TOOL WHAT-IT-DOES    a stage starts, as one of PEERS alike
#     @progress MILLIONTHS WHO              the share of its work that one of them has done
#     @answer TEXT                          a line for standard output
set -u
readonly WHOLE=1000000
# Off a terminal, progress gets a line after this many seconds, and then ever more rarely.
readonly FIRST_PROGRESS_LINE=20

declare -A said=() shares=()
log=/dev/null doing='' peers=1 began=0 next_line=$FIRST_PROGRESS_LINE status_shown='' finished=0 explained=''

clear_status() {
  [ -z "$status_shown" ] || printf '\r\033[K' >&2
  status_shown=''
}

# say_once KEY LINE
say_once() {
  [ -z "${said[.$1]:-}" ] || return 0
  said[.$1]=yes
  clear_status
  printf '%s\n' "$2" >&2
}

start_stage() {
  local count tool what
  read -r log count tool what <<<"$1"
  explained=''
  say_once "$tool $what" "$(printf '%-15s %s' "$tool" "$what")"
  # A quick stage may run beside a slow one, whose progress goes on.
  if [[ $count -gt 1 && $what != "$doing" ]] || all_done; then
    doing=$what peers=$count began=$SECONDS shares=()
  fi
}

done_share() {
  local share sum=0
  for share in "${shares[@]}"; do sum=$((sum + share)); done
  finished=$((sum / (peers > ${#shares[@]} ? peers : ${#shares[@]})))
}

all_done() {
  done_share
  [[ $finished -eq $WHOLE || $peers -eq 1 && ${#shares[@]} -eq 0 ]]
}

show_progress() {
  shares[${1#* }]=${1%% *}
  done_share
  ((finished > 0 && finished < WHOLE && SECONDS > began)) || return 0
  local left=$(((SECONDS - began) * (WHOLE - finished) / finished)) text
  ((left < 120)) && left="$left s" || left="$((left / 60)) min"
  printf -v text '%15s %d %%, about %s left' '' $((100 * finished / WHOLE)) "$left"
  if [ -t 2 ]; then
    printf '\r%s\033[K' "$text" >&2
    status_shown=yes
  elif ((SECONDS >= next_line)); then
    printf '%s\n' "$text" >&2
    next_line=$((SECONDS * 5 / 2))
  fi
}

show_message() {
  { printf '%s\n' "$1" >>"$log"; } 2>/dev/null
  case $1 in
    make*': *** Waiting for unfinished jobs'*) ;;
    # Make repeats that a tool has failed, which the tool has explained as a rule.
    make*': *** ['*'] Error '[12]) [ -n "$explained" ] || say_once "$1" "$1" ;;
    warning:*) say_once "$1" "$1" ;;
    # Each chain, and each round, has the same to say but for the numbers.
    *-sample:*) say_once "${1//[0-9]/}" "$1" ;;
    # The tools that read the same tables find the same in them.
    *) say_once "${1#*: }" "$1" ;;
  esac
  explained=yes
}

follow() {
  local line
  trap '' HUP INT TERM
  while IFS= read -r line || [ -n "$line" ]; do
    case $line in
      '@stage '*) start_stage "${line#* }" ;;
      '@progress '*) show_progress "${line#* }" ;;
      '@answer '*) clear_status && printf '%s\n' "${line#* }" ;;
      *) show_message "$line" ;;
    esac
  done
  clear_status
}

exec {messages}> >(follow)
follower=$!
# Make runs in the background so that a signal can be passed on to it.
PERMSCOPE_BRIEF=yes env --default-signal=INT,QUIT "$@" <&0 2>&"$messages" {messages}>&- &
make=$!
exec {messages}>&-
trap 'kill "$make" 2>/dev/null' HUP INT TERM
until
  wait "$make"
  status=$?
  ! kill -0 "$make" 2>/dev/null
do :; done
wait "$follower"
exit "$status"
