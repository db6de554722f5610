#!/bin/sh
# rounds.sh MAKE-COMMAND...
#
# Extends a study's chains until they have converged or BUDGET seconds are spent. budget.mk sets
# the environment. A ledger keeps the steps and the time so far for the chains that RUN stands for,
# so an interrupted study goes on with what is left, and a finished one does nothing. Chains that seem
# to sit in different modes start again, tempered.
# shellcheck disable=SC2153
set -eu

# A cheap study that never converges must not fill the disk.
most_growth=64
# Shorter chains disagree often enough in one mode.
least_growth_to_temper=2.5
temperatures=4
ledger=$OUT/.stamps/rounds
steps=$STEPS
spent=0
temper=

# Whether an awk expression is true.
holds() {
  awk -v steps="$steps" -v first="$STEPS" -v warmup="$WARMUP" "BEGIN { exit !($1) }"
}

if [ -f "$ledger" ]; then
  while read -r run then_steps then_spent then_temper; do
    [ "$run" = "$RUN" ] || continue
    spent=$then_spent
    temper=$then_temper
    if holds "$then_steps > first + 0"; then steps=$then_steps; fi
  done <"$ledger"
fi

used() {
  echo $((spent + $(date +%s) - STARTED))
}

# The lines of other runs stay, since their chains are kept too. A read-only folder needs no record.
record() {
  touch "$ledger.tmp" 2>/dev/null || return 0
  echo "$RUN $steps $(used)${temper:+ $temper}" >"$ledger.tmp"
  grep -sv "^$RUN " "$ledger" >>"$ledger.tmp" || true
  mv "$ledger.tmp" "$ledger"
}

# Chains that cannot run side by side share the time.
jobs=$(printf '%s\n' " ${MAKEFLAGS:-}" | sed -n 's/ -- .*//; s/.* -j\([0-9]*\).*/0\1/p')
case $jobs in '') jobs=1 ;; 0) jobs=$CHAINS ;; *) jobs=${jobs#0} ;; esac
waves=$(((CHAINS + jobs - 1) / jobs))

# It runs in the background so that a signal can be passed on to it.
round() {
  PERMSCOPE_SECONDS=$(awk "BEGIN { left = $BUDGET - $(used); print (left > 0 ? left / $waves : 0.001) }") \
    PERMSCOPE_TEMPER=$temper "$@" --eval="round: $OUT/summary.nc; @:" STEPS="$steps" WARMUP="$WARMUP" round &
  child=$!
  trap 'kill "$child" 2>/dev/null; wait "$child" || true; record; exit 1' HUP INT TERM
  wait "$child"
}

# Make's --dry-run, --question and --touch.
letters=${MAKEFLAGS:-}
case ${letters%% *} in -*) ;; *[nqt]*)
  round "$@"
  exit
  ;;
esac

# A tempered round takes about as long as all before it.
may_temper() {
  [ -n "$MAY_TEMPER" ] && [ -z "$temper" ] &&
    holds "steps - warmup >= $least_growth_to_temper * (first - warmup) && $(used) < $BUDGET / 2"
}

start_tempered() {
  echo "The chains disagree, and may sit in different modes; starting again with $temperatures temperatures." >&2
  sh "$(dirname "$0")/clear.sh" "$OUT"/chain-*.nc 2>/dev/null
  temper=$temperatures
  steps=$STEPS
  record
}

while :; do
  round "$@"
  record
  offer=$(! may_temper || echo --may-temper)
  next=$(next-round --summary "$OUT/summary.nc" --steps "$steps" --warmup "$WARMUP" ${offer:+"$offer"})
  [ -n "$next" ] || exit 0
  if [ "$next" = temper ]; then
    start_tempered
    continue
  fi
  if holds "$(used) >= 0.95 * $BUDGET"; then
    echo "The TIME_BUDGET of $BUDGET s is spent; raise it, and the chains go on." >&2
    exit 0
  fi
  if holds "steps - warmup >= $most_growth * (first - warmup)"; then
    echo "The chains are $most_growth times as long as STEPS asks; raise STEPS and THIN to go on." >&2
    exit 0
  fi

  steps=$next
  if [ -n "${PERMSCOPE_BRIEF:-}" ]; then
    echo "The chains have not converged yet; going on to longer ones, for up to $BUDGET s in all." >&2
  else
    echo "Not converged after $(used) of $BUDGET s; going on to $steps steps." >&2
  fi
  record
done
