#!/usr/bin/env bash
# lock.sh FILE PID
#
# Holds a lock on FILE for as long as the process PID lives, or prints "busy". Where no lock can be
# had, as in a read-only folder, it does nothing.
readonly BUSY=75 POLL_SECONDS=0.05 PATIENCE_SECONDS=1

{ mkdir -p "${1%/*}" && exec 9>>"$1"; } 2>/dev/null || exit 0
# The holder for a run that has just ended may not have noticed yet.
flock --wait $PATIENCE_SECONDS --conflict-exit-code $BUSY 9 2>/dev/null
case $? in
  0) ;;
  "$BUSY") echo busy && exit ;;
  *) exit 0 ;;
esac

# Reading from an empty pipe waits without starting a process.
{
  exec 8<> <(:)
  while [ -e "/proc/$2/exe" ]; do read -r -t $POLL_SECONDS -u 8; done
} </dev/null >/dev/null 2>&1 &
