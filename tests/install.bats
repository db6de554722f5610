#!/usr/bin/env bats
# The installed product works without its source, for an ordinary user, in awkward folders.
# Suite: long
load common

# Bats's own folders are closed to other users.
setup() {
  place=$(mktemp -d)
  chmod 777 "$place"
  cd "$place" || exit
}

teardown() {
  rm -rf "$place"
}

build() {
  make -s -C "$ROOT" BUILD="$BUILD" "$@"
}

# as_user PREFIX COMMAND...
as_user() {
  local drop=()
  [ "$(id -u)" -ne 0 ] || drop=(setpriv --reuid=65534 --regid=65534 --clear-groups)
  "${drop[@]}" env -i HOME="$place" PATH="$1/bin:/usr/bin:/bin" "${@:2}"
}

runs_a_study() {
  as_user "$1" permscope new 'mon étude (1)'
  run -0 as_user "$1" permscope run 'mon étude (1)' "${@:2}"
  [ "${lines[-1]}" = 'Report: mon étude (1)/report.html' ]
  grep -q 'id="fields"' 'mon étude (1)/report.html'
}

# The library is found through pkg-config, and by the Python module beside it.
serves_programs() {
  printf '%s\n' '#include <permscope.h>' 'int main(void) { return permscope_open(0, 0, 0) != 0; }' >caller.c
  PKG_CONFIG_PATH=$1/lib/pkgconfig pkg-config --cflags --libs permscope | xargs cc caller.c -o caller
  LD_LIBRARY_PATH=$1/lib ./caller
  PYTHONPATH=$1/lib/python3/dist-packages /usr/bin/python3 -c \
    'import permscope; print(permscope.Model(problem="mon étude (1)/out/problem.nc").readings)' | grep '^[1-9]'
}
QUICK=(CELLS=10x10 WIDTH=1 CHAINS=1 STEPS=220 TIME_BUDGET=none)

@test "install and uninstall, with DESTDIR and a space in PREFIX" {
  build install DESTDIR="$place" PREFIX='/my tools'
  runs_a_study "$place/my tools" CELLS=12x12 WIDTH=1
  grep -q 'class="verdict good"' 'mon étude (1)/report.html'
  as_user "$place/my tools" permscope mesh-gen --cells 2x2 -o mesh.nc
  MANPATH="$place/my tools/share/man" man permscope | grep -q 'permscope-hmc-sample'
  serves_programs "$place/my tools"
  build uninstall DESTDIR="$place" PREFIX='/my tools'
  [ -z "$(find 'my tools' ! -type d)" ]
}

@test "the Debian package" {
  build deb
  dpkg-deb --field "$BUILD"/permscope_*.deb Depends | grep 'libnetcdf.*make, gnuplot'
  lintian --fail-on error "$BUILD"/permscope_*.deb
  dpkg-deb --extract "$BUILD"/permscope_*.deb package
  runs_a_study "$place/package/usr" "${QUICK[@]}"
  serves_programs "$place/package/usr"
}

@test "the tarball builds and installs on its own" {
  build dist
  mkdir 'été 1'
  tar -xf "$BUILD"/permscope-*.tar.gz -C 'été 1' --strip-components=1
  make -s -C 'été 1' install BUILD=build CFLAGS=-O0 PREFIX="$place/prefix"
  rm -rf 'été 1'
  runs_a_study "$place/prefix" "${QUICK[@]}"
}

@test "new keeps what is there, and wrong usage gets one line" {
  mkdir site && echo mine >site/wells.csv
  permscope new --template pumping-test site
  [ "$(cat site/wells.csv)" = mine ]
  refuses 1 'exists already' permscope new site
  refuses 2 "'other' is not .*pumping-test" permscope new --template other x
  refuses 1 'has no study.mk' permscope run absent
  refuses 2 "unknown command 'sample'" permscope sample
}

@test "completion offers tools, flags and choices" {
  # shellcheck source=../pipelines/packaging/permscope.bash
  . "$ROOT/pipelines/packaging/permscope.bash"
  offers() {
    COMP_WORDS=(permscope "$@")
    COMP_CWORD=$#
    _permscope permscope
    echo "${COMPREPLY[*]}"
  }
  [ "$(offers hm)" = hmc-sample ]
  [ "$(offers pcn-sample --che)" = --checkpoint-every ]
  [ "$(offers forward --model f)" = 'fine frozen' ]
}

@test "deps installs nothing that is there, and names what it cannot install" {
  mkdir bin
  printf '#!/bin/sh\necho "$@" >>%s/calls\nexit 100\n' "$place" | tee bin/apt-get >bin/sudo
  chmod +x bin/*
  PATH=$place/bin:$PATH install-packages make bats
  [ ! -e calls ]
  PATH=$place/bin:$PATH run -1 install-packages make no-such-package
  [ "${lines[-1]}" = '  apt-get install no-such-package' ]
}
