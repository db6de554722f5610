# Tests, linters, fuzzers and benchmarks.
UNITS := $(basename $(wildcard tests/unit/*.c))
SUPPORT := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/support/*.c))
$(BUILD)/obj/tests/%.o: WARNINGS := -Wall -Wextra -Wno-psabi

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(SUPPORT) $(LIBRARY)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(PSC_LIBS) -lcholmod -lcmocka -o $@

# Line tables are all the debugging information that the sanitizers' reports use.
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
.PHONY: test test-programs sanitized-programs test-slurm lint lint-files lint-format lint-python format fuzz bench
test-programs: programs $(UNITS:%=$(BUILD)/%)
	@:
sanitized-programs:
	@$(MAKE) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' test-programs
test: $(AFTER_DEPS) | $(filter all demo,$(MAKECMDGOALS))
	@$(MAKE) $(call parallel,$(CORES)) test-programs sanitized-programs
	@BUILD=$(BUILD) REFERENCE=$(call shell_word,$(REFERENCE)) tests/run

test-slurm: all
	@pipelines/scripts/install-packages bats slurm-wlm munge
	@BUILD=$(BUILD) bats tests/slurm

# MODFLOW is a conda environment with modflow6 and flopy. Debian has neither.
MODFLOW ?= $(BUILD)/modflow
.PHONY: test-modflow
test-modflow: all
	@[ -x "$(MODFLOW)/bin/mf6" ] || command -v micromamba >/dev/null || \
	  { echo "This needs micromamba, or MODFLOW=DIR with modflow6 and flopy from conda-forge." >&2; exit 1; }
	@[ -x "$(MODFLOW)/bin/mf6" ] || micromamba create -y -q -p "$(abspath $(MODFLOW))" -c conda-forge modflow6 flopy
	@BUILD=$(BUILD) MODFLOW="$(abspath $(MODFLOW))" bats --show-output-of-passing-tests tests/modflow

SOURCES := $(LIB_SOURCES) $(wildcard tools/*.c)
C_FILES := $(sort $(shell find include lib tests tools -name '*.[ch]'))
# A script is known by its first line, or by its note to shellcheck.
SCRIPTS = $(shell grep -rlIE '^.(!.*[/ ](sh|bash|bats)$$| shellcheck shell=)' .ci data pipelines tests)
# The analyzer's budget for a function. Its own, 225000, takes nearly three times as long.
ANALYZER_NODES ?= 75000
lint: $(AFTER_DEPS)
	@$(MAKE) $(call parallel,$(CORES)) lint-format lint-python lint-files
	@echo "lint: clean"
lint-format:
	@clang-format --dry-run --Werror $(C_FILES)
	@shellcheck --external-sources --source-path=SCRIPTDIR $(SCRIPTS)
lint-python:
	@flake8 lib/python tests/library tests/modflow
	@mypy --strict --no-error-summary --cache-dir=$(BUILD)/lint/mypy lib/python/permscope tests/library/*.py
lint-files: $(patsubst %,$(BUILD)/lint/%.ok,$(SOURCES) $(filter tests/%.c,$(C_FILES)))
	@:
$(BUILD)/lint/%.ok: % .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@$(if $(filter $<,$(SOURCES)),$(CC) $(PSC_FLAGS) $(WARNINGS) -Werror -fsyntax-only $<)
	@clang-tidy --quiet $< -- $(PSC_FLAGS) -Xclang -analyzer-config -Xclang max-nodes=$(ANALYZER_NODES) \
	  > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
format:
	@clang-format -i $(C_FILES)

FUZZERS := $(notdir $(basename $(wildcard tests/fuzz/*.c)))
FUZZ_SECONDS ?= 600
FUZZ_FLAGS := $(SANITIZE) -fsanitize=fuzzer-no-link
# No parser runs the kernels, and clang takes many minutes to instrument them.
ifneq ($(findstring fuzzer,$(CFLAGS)),)
$(BUILD)/obj/lib/kernels/%.o: override CFLAGS := -O0
endif
.PHONY: fuzz-programs $(FUZZERS:%=fuzz-%)
fuzz: $(AFTER_DEPS)
	@$(MAKE) $(call parallel,$(CORES)) $(FUZZERS:%=fuzz-%)
fuzz-programs:
	@pipelines/scripts/install-packages clang libclang-rt-dev libomp-dev
	@$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(FUZZ_FLAGS)' $(FUZZERS:%=$(BUILD)/fuzz/fuzzers/%)
$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $^ $(PSC_LIBS) -o $@
$(FUZZERS:%=fuzz-%): fuzz-%: fuzz-programs
	@mkdir -p $(BUILD)/fuzz/corpus/$*
	$(BUILD)/fuzz/fuzzers/$* -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -verbosity=0 -print_final_stats=1 \
	  -timeout=10 -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/corpus/$* $(wildcard tests/fuzz/$*-seeds)

# The benchmarks run beside release 1.0, which they build from the repository's history.
RELEASE_COMMIT := 333345c
RELEASE_TREE ?= $(BUILD)/release-$(RELEASE_COMMIT)
BENCH = BUILD=$(BUILD) RELEASE_TREE=$(RELEASE_TREE) REFERENCE=$(call shell_word,$(REFERENCE)) PEERS=$(PEERS)
$(BUILD)/obj/tests/bench/peak.o: KERNEL_FLAGS += -ffp-contract=fast
.PHONY: bench-release bench-nine-wells bench-facies
bench-release:
	@if git cat-file -e $(RELEASE_COMMIT) 2>/dev/null; then \
	  mkdir -p $(RELEASE_TREE) && git archive $(RELEASE_COMMIT) | tar -x -C $(RELEASE_TREE); \
	else echo "Commit $(RELEASE_COMMIT) is not in this copy's history, so nothing is compared with it."; fi
	@[ ! -d $(RELEASE_TREE) ] || $(MAKE) -s -C $(RELEASE_TREE) BUILD=build all >/dev/null
# These run beside release 1.1: nine wells for about 25 minutes a seed, and facies for 3.
BENCH_SEEDS ?= 1
CONVERGENCE = $(BENCH) tests/bench/convergence.sh '$(BENCH_SEEDS)'
nine_wells_table = $(call shell_word,$(abspath $(REFERENCE))/nine-wells/$1.csv)
NINE_WELLS_STUDY = pipelines/templates/pumping-test.mk WELLS=$(call nine_wells_table,wells) \
  PUMPING=$(call nine_wells_table,pumping) OBSERVATIONS=$(call nine_wells_table,observations) \
  EXTENT=0,80,0,80 AQUIFER=confined
bench-nine-wells bench-facies: RELEASE_COMMIT := bc17f3e
bench-nine-wells: all
	@$(MAKE) bench-release RELEASE_COMMIT=$(RELEASE_COMMIT)
	@if [ -e $(call nine_wells_table,wells) ]; then \
	  $(CONVERGENCE) "Nine wells, on the template's cells" $(NINE_WELLS_STUDY) $(BENCH_SETTINGS) && \
	  $(CONVERGENCE) 'Nine wells, on cells of 2 m' $(NINE_WELLS_STUDY) CELL_SIZE=2 $(BENCH_SETTINGS); \
	else echo "Nine wells: skipped, for lack of their tables in REFERENCE"; fi
bench-facies: all
	@$(MAKE) bench-release RELEASE_COMMIT=$(RELEASE_COMMIT)
	@$(CONVERGENCE) 'Case 1 as facies' pipelines/facies.mk $(BENCH_SETTINGS)
bench: all bench-release
	@$(MAKE) $(call parallel,$(CORES)) $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
	@$(if $(PEERS),pipelines/scripts/install-packages python3-dolfin python3-scipy g++)
	@$(BENCH) tests/bench/solvers.sh
	@$(BENCH) tests/bench/wells.sh
	@$(MAKE) bench-nine-wells
	@$(MAKE) bench-facies
	@$(BENCH) tests/bench/samplers.sh 80x80 8x8 4
	@$(BENCH) tests/bench/samplers.sh 256x256 32x32 1
	@$(BENCH) tests/bench/tools.sh
	@$(BENCH) tests/bench/library.sh
