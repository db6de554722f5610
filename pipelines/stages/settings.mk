# Reads the study, and replaces its variables by what study-settings makes of them.
names := $(shell study-settings --names)
$(if $(names),,$(error the tools are not on PATH; build them, and use `permscope run`))
# These say how a study runs, and the environment may set them.
controls := STUDY STAGE PCN_STEPS PEERS TRUTHS SITES OUT REPORT REFERENCE RESULTS CHECKPOINT_EVERY LAUNCH JOBS SLURM_% \
  BUILD CC CFLAGS CPPFLAGS LDFLAGS PREFIX DESTDIR MAKE% .%

# Names as plain as WIDTH or MODEL turn up in environments for other reasons.
$(foreach name,$(filter-out $(controls),$(names)),$(if $(filter environment,$(origin $(name))),$(eval undefine $(name))))
own_files := $(MAKEFILE_LIST)
known := $(subst %,\%,$(foreach name,$(.VARIABLES),$(if $(filter command,$(origin $(name))),,$(name)))) known
include $(STUDY)
$(if $(MAKE_RESTARTS)$(PERMSCOPE_SECONDS),,$(foreach name,$(filter-out $(known) $(names) $(controls) -%,$(.VARIABLES)), \
  $(warning warning: $(name) is not a variable of a study, so it has no effect)))

# A comment after a value leaves a space.
override OUT := $(strip $(or $(OUT),out))
override REPORT := $(strip $(or $(REPORT),$(OUT)/report.html))
$(foreach name,OUT REPORT,$(call require_plain,$(name)))

given := $(sort $(filter $(names),$(.VARIABLES)))
overridden := $(foreach name,$(given),$(if $(filter command,$(origin $(name))),$(name)))
$(foreach name,$(filter-out %_FLAGS $(controls),$(given)),$(call as_typed,$(name),$(filter-out $(own_files),$(MAKEFILE_LIST))))
resolve := study-settings --plan $(OUT)/plan.mk \
  $(foreach name,$(given),$(if $(filter $(name),$(overridden)),--override) $(call quote,$(name)=$($(name))))

# $(shell) would join the lines, so they come back with a # after each, which no value then holds.
as_assignments := sed 's/\$$/$$$$/g; s/$(hash)/$$(hash)/g; s/^\([^ ]*\) = */override \1 := /; s/$$/$$(empty)$(hash)/'
resolved := $(shell lines=$$($(resolve)) && printf '%s\n' "$$lines" | $(as_assignments))
$(if $(resolved),,$(error the study's settings cannot be used))
$(eval $(subst $(hash),$(newline),$(resolved)))

.PHONY: settings
settings:
	@$(resolve) | grep -v '=$$'
