#!/usr/bin/env bats
# Long runs lose nothing.
# Suite: long
load common

setup_file() {
  cd "$BATS_FILE_TMPDIR" && small_case
}
PCN=(pcn-sample "${POSTERIOR[@]}" --model vs --basis basis.nc --exact --warmup 1500 --thin 25)
HMC=(hmc-sample "${POSTERIOR[@]}" --map map.nc --temper 2 --warmup 150 --thin 2)

draws() {
  ncdump -p 9,17 "$1" | sed -n '/^group: posterior /,$p'
}

# A run far too long to finish, in the background, once it has saved some draws.
start_endless() {
  "${PCN[@]}" --steps 2000000 --checkpoint-every "${1:-0.05}" -o chain.nc 2>log 3>&- &
  sampler=$!
  until [ -n "$(find chain.nc.resume -name '*.draws' -size +20k 2>/dev/null)" ]; do
    kill -0 $sampler
    sleep 0.02
  done
}

teardown() {
  [ -z "${sampler:-}" ] || kill -9 "$sampler" 2>/dev/null || true
}

# Whether the checkpoint is newer than a file.
saved_since() {
  local checkpoints=(chain.nc.resume/*.checkpoint)
  [ "${checkpoints[0]}" -nt "$1" ]
}

# Kills runs until 50 kills have landed, each a seeded delay after the run has saved something, so
# that a slow machine makes the same headway. Checkpoints are so frequent that many kills land in the
# middle of one, or of writing the chain. Every fifth does not wait, and so lands in the start.
survives_kills() {
  "$@" -o whole.nc
  RANDOM=1
  for ((kills = 0; kills < 50; )); do
    rm -f chain.nc
    for ((status = 137; status == 137; kills += status == 137)); do
      : >started
      resumes=$(if saved_since whole.nc; then echo yes; fi)
      "$@" --checkpoint-every 0.004 -o chain.nc >log 2>&1 3>&- &
      sampler=$!
      while ((kills % 5 != 4)) && kill -0 $sampler 2>/dev/null && ! saved_since started; do sleep 0.02; done
      sleep "$((RANDOM % (40 + 3 * kills)))e-3"
      kill -9 $sampler 2>/dev/null || true
      status=0
      wait $sampler || status=$?
      if [ -n "$resumes" ] && saved_since started; then grep -q resuming log; fi
    done
    sampler=
    [ $status -eq 0 ] || { cat log && false; }
    same <(draws whole.nc) <(draws chain.nc)
    [ -z "$(find . -name '*.resume' -o -name '*.tmp')" ]
  done
}

@test "pCN has exactly the undisturbed draws after 50 kills" {
  survives_kills "${PCN[@]}" --steps 6000
}

@test "HMC has exactly the undisturbed draws after 50 kills" {
  survives_kills "${HMC[@]}" --steps 400
}

@test "raising --steps gives the draws of one longer run, for a level set too" {
  prior-gen --mesh mesh.nc --length 0.3 --facies 0,0.5 --facies 1,1 -o prior.nc
  map-fit "${POSTERIOR[@]}" --starts 1 -o map.nc
  "${HMC[@]}" --max-leaps 8 --steps 200 -o whole.nc
  "${HMC[@]}" --max-leaps 8 --steps 171 -o chain.nc
  "${HMC[@]}" --max-leaps 8 --steps 200 -o chain.nc 2>&1 | grep 'resuming at step 171'
  same <(draws whole.nc) <(draws chain.nc)
}

@test "SIGINT and SIGTERM save a checkpoint, and the run goes on from it" {
  for signal in INT TERM; do
    rm -rf chain.nc*
    start_endless 1000
    kill -s $signal $sampler
    wait $sampler && false
    step=$(sed -n 's/.*stopped at step \([0-9]*\) .*/\1/p' log)
    [ ! -e chain.nc ]
    refuses 1 "already at step $step" "${PCN[@]}" --steps $((step - 1)) -o chain.nc
    "${PCN[@]}" --steps $((step + 100)) -o chain.nc 2>&1 | grep "resuming at step $step "
    "${PCN[@]}" --steps $((step + 100)) -o whole-$signal.nc
    same <(draws whole-$signal.nc) <(draws chain.nc)
  done
}

@test "a checkpoint of other settings is kept, not resumed" {
  start_endless
  kill $sampler
  wait $sampler || true
  before=$(cat chain.nc.resume/* | cksum)
  run -0 "${PCN[@]}" --seed 2 --steps 2000 -o chain.nc
  [[ $output == *'from other inputs or settings; it is kept'* && $output != *resuming* ]]
  [ "$(cat chain.nc.resume/* | cksum)" = "$before" ]
}

@test "a second process is turned away, and summarize reads the run in progress" {
  start_endless
  # `refuses` would take the first one's checkpoint, half written, for litter of the second.
  run -1 "${PCN[@]}" --steps 2000 -o chain.nc
  [[ ${#lines[@]} -eq 1 && $output == 'pcn-sample: chain.nc: another process is writing'* ]]
  until summarize chain.nc -o summary.nc 2>log; do grep -E 'no draws yet|cannot read' log; done
  grep 'a run in progress' log
  kill -9 $sampler
  "${PCN[@]}" --steps $((1500 + 25 * $(attribute summary.nc draws))) -o whole.nc
  summarize whole.nc -o expected.nc
  same <(values summary.nc mean) <(values expected.nc mean)
}

@test "other tools aimed at one output leave one whole file" {
  for seed in 1 2 3 4; do
    field-gen --prior prior.nc --draws 500 --seed $seed -o same.nc &
    writers+=($!)
  done
  for writer in "${writers[@]}"; do wait "$writer"; done
  seed=$(ncdump -h same.nc | sed -n 's/.*--draws 500 --seed \([0-9]\).*/\1/p')
  field-gen --prior prior.nc --draws 500 --seed "$seed" -o expected.nc
  same <(values same.nc log_kappa) <(values expected.nc log_kappa)
}

@test "a shorter run keeps the longer chain" {
  "${PCN[@]}" --steps 2000 -o chain.nc
  cp chain.nc longer.nc
  "${PCN[@]}" --steps 1800 -o chain.nc 2>&1 | grep 'kept as chain.nc.2000-steps'
  cmp longer.nc chain.nc.2000-steps
  [ "$(attribute chain.nc steps)" -eq 1800 ]
}

@test "a dangling link in place of the run's folder is an error" {
  ln -s gone/away out.nc.resume
  refuses 1 'out.nc.resume: cannot write' "${PCN[@]}" --steps 2000 -o out.nc
}

@test "a cut-off journal is reported, not resumed" {
  start_endless 1000
  kill $sampler
  wait $sampler || true
  truncate -s 1000 chain.nc.resume/*.draws
  refuses 1 'draws: cut off' "${PCN[@]}" --steps 2000000 -o chain.nc
}
