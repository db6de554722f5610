#!/usr/bin/env bats
# Stream depletion from mapped rivers, against closed forms. unit/draws.c has unmapped ones.
load common

# T = 0.001 m2/s and S = 0.001, tested for an hour. The plan pumps 2 L/s for a day.
setup_file() {
  cd "$BATS_FILE_TMPDIR" || exit
  printf 'well,x,y,radius,casing radius\nP,0,0,0.1,0.01\nA,8,0,,\n' >wells.csv
  printf 'well,start,rate\nP,0,0.001\n' >pumping.csv
  printf 'well,time,drawdown\nA,600,0.2\nA,3600,0.4\n' >readings.csv
  printf 'well,start (d),rate (L/s)\nP,0,2\nP,1,0\n' >plan.csv
  printf 'well,time (d)\nA,0.33\nA,2\n' >asked.csv
  mesh-gen --extent -20,20,-20,20 --cells 10x10 --pad 12 --growth 1.3 -o mesh.nc
  prior-gen --mesh mesh.nc --mean -6.907755 --variance 0 --mean-sd 1e-5 -o prior.nc
}

# deplete RIVERS' ROWS [FLAG...]
deplete() {
  printf 'river,x,y,conductance\n%b\n' "$1" >rivers.csv
  shift
  problem-gen --mesh mesh.nc --boundary all=head:0 --storage 0.001 --wells wells.csv --pumping pumping.csv --finite-wells \
    --observations readings.csv --sigma 1 --aquifer confined --tolerance 1e-4 --rivers rivers.csv "$@" -o problem.nc
  pcn-sample --problem problem.nc --prior prior.nc --steps 40 --warmup 0 --thin 1 --beta 1 -o chain.nc
  forecast chain.nc --problem problem.nc --prior prior.nc --pumping plan.csv --readings asked.csv --no-maps --units m3/d \
    --depletion-csv depletion.csv -o forecast.nc >said
}

# follows_hunt DISTANCE CONDUCTANCE TOLERANCE: Hunt (1999), whose limit for an open bed is Glover's.
# The tolerance is a share of the value, or of a tenth of the rate where that is more.
follows_hunt() {
  awk -F, -v d="$1" -v bed="$2" -v tolerance="$3" '
    function erfcx(x,  k, sum) { # exp(x^2) erfc(x), by the midpoint rule
      for (k = 0.5; k < 4000; k++) sum += exp(-(k * 0.002 / (1 + x)) ^ 2 - 2 * x * k * 0.002 / (1 + x))
      return sum * 0.002 / (1 + x) * 2 / sqrt(3.14159265)
    }
    function hunt(t,  a) {
      if (t <= 0) return 0
      a = d / sqrt(4 * t)
      return 0.002 * exp(-a * a) * (erfcx(a) - erfcx(a + bed * sqrt(t) / 0.002))
    }
    NR > 1 {
      exact = hunt($3) - hunt($3 - 86400)
      error = ($4 - exact) / (exact > 2e-4 ? exact : 2e-4)
      print $3, $4, exact, error
      if (error * error > tolerance * tolerance || $7 != ($3 <= 86400 ? 0.002 : 0)) bad = 1
    }
    END { exit bad || NR != 25 }' depletion.csv
}

@test "a river with an open bed is depleted as Glover has it" {
  for distance in 12 150; do
    deplete "r,-$distance,-9000,\nr,-$distance,9000,"
    follows_hunt $distance 10 0.01
    # Only the nearer river stops the cone.
    [ "$(grep -c '^Warning: the plan lasts 48 times' said)" = $((distance > 12)) ]
  done
  grep 'Stream depletion, at its largest after 1 d: 12[0-9.]* m³/d .* or 72 % of what is pumped' said
}

@test "a slanting river with a silted bed is depleted as Hunt has it" {
  deplete 'r,-5464,7152,2e-5\nr,5336,-7248,'
  follows_hunt 80 2e-5 0.01
  deplete 'r,-5464,7152,\nr,5336,-7248,' --bed-conductance 5e-6
  follows_hunt 80 5e-6 0.01
}

@test "a short screen in a confined layer depletes a river as a full one does" {
  printf 'well,x,y,radius,screen top,screen bottom\nP,0,0,0.1,2,5\nA,8,0,,,\n' >wells.csv
  deplete 'r,-60,-9000,\nr,-60,9000,' --thickness 10
  follows_hunt 60 10 0.01
}

@test "two rivers share a steady well's water by their distances" {
  printf 'well,start,rate\nP,0,0.002\n' >plan.csv
  deplete 'west,-30,-9000,\nwest,-30,9000,\neast,90,-9000,\neast,90,9000,'
  [ "$(awk -F, '$3 == 172800 { printf "%s %.2f ", $2, $4 / $7 }' depletion.csv)" = 'all 1.00 1 0.75 2 0.25 ' ]
  same <(values forecast.nc depletion_river | uniq) <(seq 0 2)
}
