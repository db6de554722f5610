#!/usr/bin/env bats
# The public library and its Python module. tests/library/checks.py holds the checks.
# shellcheck disable=SC2016,SC2154 # awk has dollars of its own; Bats sets stderr
load common

export PYTHONPATH=$BUILD/python PYTHONDONTWRITEBYTECODE=1

setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  small_case
  values truth.nc log_kappa >field.txt
}

# The library is silent, whatever happens.
check() {
  run -0 --separate-stderr /usr/bin/python3 "$ROOT/tests/library/checks.py" "$@"
  [ -z "$stderr" ]
}

block() {
  awk -v fence="\`\`\`$1" '/^```/ { on = $0 == fence; next } on' "$ROOT/docs/library.md"
}

@test "the manual's sampler finds the disc, and its C program agrees with Python" {
  block sh | bash -eu
  block python >example.py
  [ "$(wc -l <example.py)" -le 20 ]
  read -r x y radius value < <(/usr/bin/python3 example.py)
  holds "($x - 0.6) ^ 2 + ($y - 0.4) ^ 2 + ($radius - 0.2) ^ 2 < 0.05 ^ 2 && ($value - 1.5) ^ 2 < 0.4 ^ 2"

  block c >example.c
  cc -Wall -Werror -I"$ROOT/include" example.c -L"$BUILD" -lpermscope -o example
  sed -n 1,4p example.py >zero.py
  echo 'print(f"{model.log_likelihood(np.zeros(model.shape)):.6f}")' >>zero.py
  same <(LD_LIBRARY_PATH=$BUILD ./example) <(/usr/bin/python3 zero.py)
}

@test "it exports its header, and can neither print nor exit" {
  same <(nm -D --defined-only "$BUILD/libpermscope.so" | awk '{ print $3 }' | sort) \
    <(grep -o 'permscope_[a-z_]*(' "$ROOT/include/permscope.h" | tr -d '(' | sort -u)
  run -1 grep -E ' (_?exit|abort|stdout|stderr|puts|(__)?printf(_chk)?|perror|signal|sigaction)(@|$)' <(nm -Du "$BUILD/libpermscope.so")
}

@test "its predictions are those of forward, and its densities are as stated" {
  correction-fit "${POSTERIOR[@]}" --model vs --basis basis.nc --at map.nc -o correction.nc
  for model in '--model vs --basis basis.nc --correction correction.nc' '--model fine'; do
    read -ra flags <<<"$model"
    forward --problem problem.nc --field truth.nc "${flags[@]}" -o predicted.nc
    values predicted.nc predicted >predicted.txt
    check predictions "${flags[@]}"
  done
  values data.nc observed >observed.txt
  check likelihood
  prior-gen --mesh mesh.nc --variance 0.3 --length 0.25 -o smooth.nc
  check posterior
}

@test "gradients match differences, for heads and for a pumping test with correlated errors" {
  prior-gen --mesh mesh.nc --variance 0.3 --length 0.25 -o prior.nc
  check gradients
  check gradients --model frozen --functions 3

  printf '%s\n' well,x,y PW,40,50 OA,60,50 >wells.csv
  printf '%s\n' well,start,rate PW,0,0.005 >pumping.csv
  { echo well,time && printf 'OA,%s\n' 100 300 1000 3000; } >times.csv
  mesh-gen --cells 10x8 --extent 0,100,10,90 --pad 4 -o mesh.nc
  problem-gen --mesh mesh.nc --wells wells.csv --pumping pumping.csv --observations times.csv --storage 0.001 \
    --error-model correlated -o problem.nc
  prior-gen --mesh mesh.nc --mean -6 --variance 0.3 --length 30 -o prior.nc
  field-gen --prior prior.nc -o truth.nc
  forward --problem problem.nc --field truth.nc --noise 0.02 -o data.nc
  check gradients
  values truth.nc log_kappa >field.txt
  values data.nc predicted >predicted.txt
  check predictions
}

@test "bad input gives a code and a message, and the model lives on" {
  check failures
}

@test "separate models open and run on separate threads" {
  head -c 3000 problem.nc >cut.nc
  check threads
}
