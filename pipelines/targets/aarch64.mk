# The kernels' tests for 64-bit ARM, under an emulator.
ARM_CC ?= aarch64-linux-gnu-gcc
ARM_SOURCES := tests/unit/loops.c $(filter-out $(X86_KERNELS),$(wildcard lib/kernels/*.c)) \
  $(wildcard lib/linalg/*.c lib/multiscale/hierarchy*.c) lib/base/scope.c lib/base/memory.c lib/problem/mesh.c

.PHONY: test-aarch64
test-aarch64:
	@pipelines/scripts/install-packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	@$(MAKE) $(call parallel,$(CORES)) BUILD=$(BUILD)/aarch64 CC=$(ARM_CC) LIBRARIES=openblas \
	  CFLAGS='-O3 -ffunction-sections -idirafter /usr/include' $(BUILD)/aarch64/loops
	qemu-aarch64 $(BUILD)/aarch64/loops

# The linker drops every function that the test does not call, and with them the need for libraries.
$(BUILD)/loops: $(ARM_SOURCES:%.c=$(BUILD)/obj/%.o)
	@$(CC) -static -Wl,--gc-sections $^ -lm -o $@
