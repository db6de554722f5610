#!/bin/sh
# clear.sh FILE...
#
# Removes results, in this order. Chains are dear, so each goes to a folder CHAIN.stale instead, from
# where a sampler with its settings takes it back.
set -eu

# set_aside FILE CHAIN ENDING
set_aside() {
  mkdir -p "$2.stale"
  mv -- "$1" "$2.stale/$(date -r "$1" +%Y%m%d-%H%M%S-%N)$3"
  kept=${2%/*}
}

is_chain() {
  case $1 in */.stamps/*) return 1 ;; esac
  case ${1##*/} in chain-*.nc | kl-chain-*.nc) ;; *) return 1 ;; esac
}

kept=
for file; do
  if is_chain "$file"; then
    [ ! -e "$file" ] || set_aside "$file" "$file" .nc
    for longer in "$file".*-steps; do
      [ ! -e "$longer" ] || set_aside "$longer" "$file" ".${longer##*.}"
    done
  elif [ -e "$file" ]; then
    rm -f -- "$file"
  fi
done
[ -z "$kept" ] || echo "The chains of the earlier inputs are kept in $kept/*.stale, which you may remove." >&2
