# Tests, linters, fuzzers and benchmarks.
UNITS := $(basename $(wildcard tests/unit/*.c))
SUPPORT := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/support/*.c))
$(BUILD)/obj/tests/%.o: WARNINGS := -Wall -Wextra -Wno-psabi

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(SUPPORT) $(LIBRARY)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(PSC_LIBS) -lcholmod -lcmocka -o $@

SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
.PHONY: test test-programs test-slurm lint lint-files format fuzz bench
test-programs: $(PROGRAMS) $(UNITS:%=$(BUILD)/%)
	@:
test: $(AFTER_DEPS) | $(filter all demo,$(MAKECMDGOALS))
	@$(MAKE) $(call parallel,$(CORES)) test-programs
	@$(MAKE) $(call parallel,$(CORES)) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' test-programs
	@BUILD=$(BUILD) REFERENCE=$(REFERENCE) tests/run

test-slurm: all
	@pipelines/scripts/install-packages bats slurm-wlm munge
	@BUILD=$(BUILD) bats tests/slurm

SOURCES := $(LIB_SOURCES) $(wildcard tools/*.c)
C_FILES := $(sort $(SOURCES) $(wildcard lib/*/*.[ch] include/*/*.h include/*/*/*.h tests/*/*.[ch]))
SCRIPTS := .ci/run tests/run pipelines/packaging/permscope.bash $(wildcard pipelines/scripts/* \
  tests/*.bats tests/*.bash tests/*/*.bats tests/bench/*.sh tests/data/*/make data/*/make)
lint: $(AFTER_DEPS)
	@clang-format --dry-run --Werror $(C_FILES)
	@shellcheck --external-sources --source-path=SCRIPTDIR $(SCRIPTS)
	@$(MAKE) $(call parallel,$(CORES)) lint-files
lint-files: $(patsubst %,$(BUILD)/lint/%.ok,$(SOURCES) $(wildcard tests/*/*.c))
	@echo "lint: clean"
$(BUILD)/lint/%.ok: % .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@$(if $(filter $<,$(SOURCES)),$(CC) $(PSC_FLAGS) $(WARNINGS) -Werror -fsyntax-only $<)
	@clang-tidy --quiet $< -- $(PSC_FLAGS) > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
format:
	@clang-format -i $(C_FILES)

FUZZERS := $(notdir $(basename $(wildcard tests/fuzz/*.c)))
FUZZ_SECONDS ?= 600
FUZZ_FLAGS := $(SANITIZE) -fsanitize=fuzzer-no-link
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
	  -timeout=10 -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/corpus/$* tests/fuzz/$*-seeds

bench: all
	@$(MAKE) $(call parallel,$(CORES)) $(BUILD)/tests/bench/speed $(BUILD)/tests/bench/kernels
	@$(if $(PEERS),pipelines/scripts/install-packages python3-dolfin python3-scipy g++)
	@BUILD=$(BUILD) PEERS=$(PEERS) tests/bench/solvers.sh
	@BUILD=$(BUILD) tests/bench/samplers.sh
	@BUILD=$(BUILD) tests/bench/tools.sh
