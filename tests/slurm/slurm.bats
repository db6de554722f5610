#!/usr/bin/env bats
# LAUNCH=slurm against a real one-node cluster, which lives in a temporary folder and on loopback.
load ../common

setup_file() {
  [ "$(id -u)" -eq 0 ] || skip "starting slurmd needs root"
  CLUSTER=$(mktemp -d)
  export CLUSTER SLURM_CONF=$CLUSTER/slurm.conf
  chmod 755 "$CLUSTER"
  mkdir "$CLUSTER/state" "$CLUSTER/spool"
  (umask 077 && head -c 1024 /dev/urandom >"$CLUSTER/key")
  munged --force --key-file="$CLUSTER/key" --socket="$CLUSTER/munge.socket" --pid-file="$CLUSTER/munged.pid" \
    --log-file="$CLUSTER/munged.log" --seed-file="$CLUSTER/seed" 3>&-
  # While the file `slow` exists, a job that ends stays COMPLETING.
  printf '#!/bin/sh\nwhile [ -e %s/slow ]; do sleep 0.2; done\n' "$CLUSTER" >"$CLUSTER/epilog"
  chmod +x "$CLUSTER/epilog"
  cat >"$SLURM_CONF" <<END
ClusterName=permscope
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort=$((20000 + $$ % 10000))
SlurmdPort=$((30000 + $$ % 10000))
SlurmUser=root
AuthInfo=socket=$CLUSTER/munge.socket
StateSaveLocation=$CLUSTER/state
SlurmdSpoolDir=$CLUSTER/spool
SlurmctldPidFile=$CLUSTER/slurmctld.pid
SlurmdPidFile=$CLUSTER/slurmd.pid
SlurmctldLogFile=$CLUSTER/slurmctld.log
SlurmdLogFile=$CLUSTER/slurmd.log
ProctrackType=proctrack/pgid
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SlurmdParameters=config_overrides
Epilog=$CLUSTER/epilog
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=main Nodes=localhost Default=YES State=UP
PartitionName=other Nodes=localhost State=UP
PartitionName=graceful Nodes=localhost State=UP GraceTime=600
PartitionName=urgent Nodes=localhost State=UP PriorityTier=2
END
  slurmctld 3>&-
  slurmd -N localhost 3>&-
  for _ in {1..60}; do
    [ "$(sinfo --noheader --partition=main --format=%T)" != idle ] || return 0
    sleep 0.5
  done
  cat "$CLUSTER"/*.log && false
}

teardown_file() {
  [ -n "${CLUSTER:-}" ] || return 0
  rm -f "$CLUSTER/slow"
  scancel --me || true
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$CLUSTER/$daemon.pid" 2>/dev/null) || continue
    kill "$pid" || continue
    timeout 20 tail --pid="$pid" -f /dev/null || kill -9 "$pid"
  done
  rm -rf "$CLUSTER"
}

SMALL=(CELLS=16x16 COARSE=4x4 LENGTH=0.2 TV=30 TERMS=4 WARMUP=200)
LONG=(two-blocks "${SMALL[@]}" CHAINS=1 STEPS=100200 THIN=2000 STAGE=summary)

draws() {
  values "$1" /posterior/log_kappa
}

# The one running job, held still once its sampler has started, so that it cannot finish too soon.
held_job() {
  until [ -n "$(find out -name '*.draws' -size +0 2>/dev/null)" ]; do sleep 0.05; done
  job=$(squeue --noheader --states=running --format=%i)
  scancel --signal=STOP "$job"
}

# until_job FIELD PATTERN
until_job() {
  timeout 300 bash -c "until squeue --noheader --states=all --jobs=$job --Format=$1 | grep -q '$2'; do sleep 0.2; done"
}

# A job of a higher tier asks for the whole node.
preempt() {
  sbatch --quiet --partition=urgent --ntasks=2 --output=/dev/null --wrap=true
}

has_undisturbed_draws() {
  mv out disturbed
  study "${LONG[@]}"
  same <(draws disturbed/two-blocks/chain-0.nc) <(draws out/two-blocks/chain-0.nc)
}

@test "chains and sweeps run as jobs with the given settings, and equal the local ones" {
  SWEEPS=(two-blocks "${SMALL[@]}" STEPS=400 THIN=2 KL=yes KL_FUNCTIONS='2 4' KL_STEPS=250 ERRORS=yes ERROR_DRAWS=3
    ERROR_FLAGS='--functions 2 --term-sweep 2')
  study "${SWEEPS[@]}"
  mv out local
  study "${SWEEPS[@]}" LAUNCH=slurm SLURM_PARTITION=other SLURM_TIME=7 SLURM_MEMORY=700M
  same <(draws local/two-blocks/chain-1.nc) <(draws out/two-blocks/chain-1.nc)
  same <(values local/two-blocks/kl.nc kl) <(values out/two-blocks/kl.nc kl)
  same <(values local/two-blocks/errors.nc eps_2) <(values out/two-blocks/errors.nc eps_2)
  for name in chain-0.nc chain-1.nc kl-chain-4.nc kl.nc errors.nc; do
    squeue --noheader --states=all --format='%j %P %l %m %T' | grep -q -- "-$name.1 other 7:00 700M COMPLETED"
  done
}

@test "a cancelled job fails the run, and the next run resumes it" {
  study "${LONG[@]}" LAUNCH=slurm >log 2>&1 3>&- &
  held_job
  scancel "$job"
  wait $! && false
  grep 'ended as CANCELLED' log
  study "${LONG[@]}" LAUNCH=slurm 2>&1 | grep 'resuming at step'
  has_undisturbed_draws
}

@test "a job that runs out of time is queued again and resumes, with CHECKPOINT_EVERY too" {
  study "${LONG[@]}" LAUNCH=slurm SLURM_TIME=1 CHECKPOINT_EVERY=5 >log 2>&1 3>&- &
  held_job
  wait $!
  grep 'chain-0.nc: TIMEOUT; queueing it again' log
  grep 'resuming at step' log
  has_undisturbed_draws
}

@test "a preempted job is queued again, however long it is COMPLETING" {
  study "${LONG[@]}" LAUNCH=slurm >log 2>&1 3>&- &
  held_job
  touch "$CLUSTER/slow"
  preempt
  until_job State COMPLETING
  sleep 70
  rm "$CLUSTER/slow"
  wait $!
  grep 'PREEMPTED; queueing it again' log
  has_undisturbed_draws
}

@test "a job that saves and exits within its GraceTime is queued again" {
  study "${LONG[@]}" LAUNCH=slurm SLURM_PARTITION=graceful >log 2>&1 3>&- &
  held_job
  preempt
  until_job PreemptTime '[0-9]'
  wait $!
  grep 'PREEMPTED; queueing it again' log
  grep 'resuming at step' log
  has_undisturbed_draws
}

@test "under nohup a study outlives a hang-up, and without it a signal cancels the job" {
  export -f study
  setsid nohup bash -c 'study "$@"' - "${LONG[@]}" LAUNCH=slurm >log 2>&1 3>&- &
  held_job
  kill -HUP -- -$!
  scancel --signal=CONT "$job"
  wait $!
  run -1 grep slurm-launch: log
  has_undisturbed_draws

  for signal in HUP TERM; do
    rm -r out
    setsid env --default-signal bash -c 'study "$@"' - "${LONG[@]}" LAUNCH=slurm >log 2>&1 3>&- &
    held_job
    kill -s $signal -- -$!
    until_job State CANCELLED
    [ -n "$(find out -name '*.checkpoint')" ]
  done
}

@test "a failed job fails the run" {
  run ! study "${LONG[@]}" STEPS=2200 BETA=7 LAUNCH=slurm
  [[ $output == *'--beta must be at most 1'*'ended as FAILED'* ]]
  [ ! -e out/two-blocks/summary.nc ]
}
