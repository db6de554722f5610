#!/usr/bin/env bats
# Files of every released format still open, and ours open in other programs.
# Suite: sanitized
load common

setup_file() {
  cp -r "$ROOT"/tests/data/format-1/* "$BATS_FILE_TMPDIR"
}

# resumes COMMAND...: an endless run takes up its checkpoint, and is stopped once it has said anything.
resumes() {
  : >said
  "$@" >said 2>&1 3>&- &
  while [ ! -s said ] && kill -0 $!; do sleep 0.05; done
  kill $! || true
  wait $! || true
  grep 'resuming at step' said
}

@test "format 1: inputs give the results that they gave" {
  forward --problem problem.nc --field field.nc -o again.nc
  holds "$(difference largest <(values again.nc predicted) <(values data.nc predicted)) < 1e-5"
  forward --problem pumping-problem.nc --field map.nc -o again.nc
  holds "$(difference largest <(values again.nc predicted) <(values map.nc predicted)) < 1e-5"
  field-gen --mesh mesh.nc --prior prior.nc -o again.nc
  holds "$(difference largest <(values again.nc log_kappa) <(values field.nc log_kappa)) < 1e-12"
  ensemble-basis --snapshots snapshots.nc --rule rule.nc -o again.nc
  holds "$(difference largest <(values again.nc part) <(values basis.nc part)) < 1e-12"
}

@test "format 1: chains, summaries and studies are read whole" {
  for name in '' facies-; do
    summarize ${name}chain.nc -o again.nc
    holds "$(difference largest <(values again.nc upper) <(values ${name}summary.nc upper)) < 1e-12"
  done
  report chain.nc --summary summary.nc --problem problem.nc --kl kl.nc --errors errors.nc -o one.html
  report facies-chain.nc --summary facies-summary.nc --problem pumping-problem.nc --map map.nc -o two.html
  grep -q 'id="kl"' one.html
  grep -q 'id="facies"' two.html
}

@test "format 1: chains extend and a checkpoint resumes" {
  PCN=(pcn-sample "${POSTERIOR[@]}" --model vs --basis basis.nc --warmup 10)
  "${PCN[@]}" --steps 30 -o chain.nc 2>&1 | grep 'resuming at step 20'
  resumes "${PCN[@]}" --chain 1 --thin 1000000 --steps 1e9 -o stopped.nc
  hmc-sample --problem pumping-problem.nc --prior facies-prior.nc --data pumping-data.nc --map map.nc --warmup 10 \
    --steps 30 -o facies-chain.nc 2>&1 | grep 'resuming at step 20'
}

@test "format 2: every kind opens, and chains extend and resume" {
  mkdir two && cp -r "$ROOT"/tests/data/format-2/* two && cd two
  forward --problem problem.nc --field map.nc -o again.nc
  # The problem's tolerance is 1e-4 of the largest drawdown, which is 2 m.
  holds "$(difference largest <(values again.nc predicted) <(values map.nc predicted)) < 2e-4"
  field-gen --mesh mesh.nc --from field.nc -o again.nc
  same <(values again.nc log_kappa) <(values field.nc log_kappa)
  ensemble-basis --snapshots snapshots.nc --rule rule.nc -o again.nc
  holds "$(difference largest <(values again.nc part) <(values basis.nc part)) < 1e-12"
  summarize chain.nc -o again.nc
  for name in upper log_storage_field_mean log_resistance_lower skin_upper; do
    holds "$(difference largest <(values again.nc $name) <(values summary.nc $name)) < 1e-12"
  done
  [ "$(attribute again.nc aquifer)" = leaky ]

  report chain.nc --summary summary.nc --problem problem.nc --uniform uniform.nc --forecast forecast.nc \
    --next-well ranking.nc --kl kl.nc --errors errors.nc -o all.html
  for part in derivatives storage forecast-maps next-well kl errors; do grep -q "id=\"$part\"" all.html; done
  grep -q '<li>Variance of ln S: .*95 %' all.html

  hmc-sample "${POSTERIOR[@]:0:4}" --map map.nc --warmup 20 --steps 62 --max-leaps 5 -o chain.nc 2>&1 | grep 'resuming at step 60'
  resumes pcn-sample "${POSTERIOR[@]:0:4}" --chain 1 --warmup 10 --thin 1000000 --steps 1e9 -o stopped.nc
}

@test "format 3: every kind opens, and a pooled chain extends and resumes" {
  mkdir three && cp -r "$ROOT"/tests/data/format-3/* three && cd three
  forward --problem problem.nc --field chain.nc -o again.nc
  holds "$(difference largest <(values again.nc predicted) <(values chain.nc posterior_predictive/predicted)) < 2e-3"
  forward --problem heads-problem.nc --field heads-field.nc --heads again.nc -o unused.nc
  holds "$(difference largest <(values again.nc head) <(values heads.nc head)) < 1e-5"
  forward --problem heads-problem.nc --field heads-field.nc --model vs --basis basis.nc --correction correction.nc -o again.nc
  summarize chain.nc --problem problem.nc --uniform uniform.nc -o again.nc
  for name in result_median result_lower candidate_probability log_vertical_ratio_upper; do
    holds "$(difference largest <(values again.nc $name) <(values summary.nc $name)) < 1e-9"
  done

  report chain.nc --summary summary.nc --problem problem.nc --uniform uniform.nc --forecast forecast.nc \
    --next-well ranking.nc --kl kl.nc --errors errors.nc -o all.html
  report mesh.nc field.nc data.nc layers.nc map.nc snapshots.nc rule.nc functions.nc -o others.html

  pool=(pool-sample "${POSTERIOR[@]:0:4}" --uniform uniform.nc --warmup 5)
  "${pool[@]}" --steps 47 -o chain.nc 2>&1 | grep 'resuming at step 45'
  resumes "${pool[@]}" --chain 1 --thin 1000000 --steps 1e9 -o stopped.nc
}

@test "a file records its commands and inputs, and no time, user or host" {
  forward --problem problem.nc --field field.nc -o first.nc
  mv first.nc kept.nc
  forward --problem problem.nc --field field.nc -o first.nc
  cmp <(ncdump -n same kept.nc) <(ncdump -n same first.nc)
  ncdump -h first.nc | grep -q 'mesh-gen --cells 4x4.*prior-gen.*forward --problem'
  ncdump -h first.nc | grep -q "field $(attribute field.nc fingerprint)"
}

@test "CDO reads meshes, fields, maps and summaries" {
  summarize chain.nc -o new-summary.nc
  field-gen --mesh mesh.nc --constant 2 -o new-field.nc
  holds "$(cdo -s outputf,%.9f -fldmean -selname,log_kappa new-field.nc) == 2"
  for pair in mesh:area map:log_kappa new-summary:mean facies-summary:facies_probability; do
    file=${pair%:*}.nc
    holds "$(difference largest <(cdo -s outputf,%.12f,1 -selname,"${pair#*:}" "$file") <(values "$file" "${pair#*:}")) < 1e-9"
  done
}

@test "xarray reads every kind, and chains have ArviZ's layout" {
  for k in 3 5; do pcn-sample "${POSTERIOR[@]}" --steps 20 --chain $k -o chain-$k.nc; done
  summarize chain-3.nc chain-5.nc --merge merged.nc -o new-summary.nc
  /usr/bin/python3 - <<'PYTHON'
import glob
import numpy
import xarray
for path in glob.glob("*.nc"):
    written = path in ("chain-3.nc", "chain-5.nc", "merged.nc", "new-summary.nc")
    assert xarray.open_dataset(path).load().attrs["permscope_format"] == (3 if written else 1)
for group in "posterior", "sample_stats", "posterior_predictive", "observed_data":
    data = xarray.open_dataset("merged.nc", group=group)
    assert list(data.chain) == [3, 5] and list(data.draw) == list(range(10)) and data.draw.dtype.kind == "i"
assert xarray.open_dataset("merged.nc", group="sample_stats").diverging.dtype == bool
observed = xarray.open_dataset("merged.nc", group="observed_data")
assert list(observed.data_vars) == ["observed"] and observed.sigma.min() > 0 and observed.use.min() == 1
density = numpy.log(numpy.exp(xarray.open_dataset("merged.nc", group="log_likelihood").observed.astype(float)).mean(("chain", "draw")))
assert abs(density.values - xarray.open_dataset("new-summary.nc").log_predictive_density.values).max() < 1e-5
posterior = xarray.open_dataset("merged.nc", group="posterior")
assert all(drawn.dims[:2] == ("chain", "draw") for drawn in posterior.data_vars.values()) and posterior.x_bounds.shape == (4, 2)
field = posterior.log_kappa
assert field.dims == ("chain", "draw", "y", "x") and list(field.x) == [0.125, 0.375, 0.625, 0.875]
assert abs(field.mean(("chain", "draw")) - xarray.open_dataset("new-summary.nc")["mean"]).max() < 1e-6
PYTHON
}
