# `make deps tour` is the tour; docs/studies.md and docs/architecture.md list the other targets.
VERSION := 1.2.0
BUILD ?= build
CFLAGS ?= -O3 -g
CORES := $(shell nproc)

.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

# Packages are looked up when a recipe runs, which may be after `make deps` has installed them.
PKG_CONFIG = pkg-config --define-variable=GSL_CBLAS_LIB=-lopenblas
LIBRARIES := gsl netcdf lapacke openblas libzip expat proj libtiff-4
# One set of objects serves the tools and the shared library, which exports only permscope.h.
PSC_FLAGS = -std=c11 -D_XOPEN_SOURCE=700 -DPSC_VERSION='"$(VERSION)"' -Iinclude -fopenmp \
  -fno-math-errno -fno-trapping-math -fPIC -fvisibility=hidden \
  $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags-only-I $(LIBRARIES)))
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wno-psabi
PSC_LIBS = -fopenmp -Wl,--as-needed -lgeotiff $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -llbfgs \
  -lunistring -lm

X86_KERNELS := $(wildcard lib/kernels/*avx*.c)
LIB_SOURCES := $(filter-out $(X86_KERNELS),$(wildcard lib/*/*.c))
ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m | sed 's/$$/-/')),)
LIB_SOURCES += $(X86_KERNELS)
endif
TOOLS := $(basename $(notdir $(wildcard tools/*.c)))
PROGRAMS := $(TOOLS:%=$(BUILD)/bin/%)
LIBRARY := $(BUILD)/libpermscope.a
# `make deps X` installs before it builds, with -j too.
AFTER_DEPS := $(filter deps deps-build,$(MAKECMDGOALS))

.PHONY: all programs clean
all: $(AFTER_DEPS)
	@$(MAKE) $(call parallel,$(CORES)) programs
programs: $(PROGRAMS)
	@:

# Sub-makes use every core unless the caller has chosen a number of jobs.
parallel = $(if $(filter -j%,$(MAKEFLAGS)),,-j$1)

$(BUILD)/obj/lib/kernels/%.o: KERNEL_FLAGS += -ffp-contract=fast
$(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard lib/kernels/*avx2*.c)): KERNEL_FLAGS += -mavx2 -mfma
$(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard lib/kernels/*avx512*.c)): KERNEL_FLAGS += -mfma $(addprefix -mavx512,f vl dq bw)

$(BUILD)/obj/%.o: %.c Makefile | $(AFTER_DEPS)
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(CC) $(PSC_FLAGS) $(WARNINGS) $(KERNEL_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(LIBRARY): $(LIB_SOURCES:%.c=$(BUILD)/obj/%.o)
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/bin/%: $(BUILD)/obj/tools/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ $(PSC_LIBS) -o $@

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d)
include pipelines/studies.mk
include $(wildcard pipelines/targets/*.mk)
include tests/targets.mk
include pipelines/packaging/targets.mk
