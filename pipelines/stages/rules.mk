# How variables become flags, and commands become cached stages.
empty :=
space := $(empty) $(empty)
quote = '$(subst ','\'',$1)'
# Flags for the variable named $2, if it is set: one for all of it, or one for each word.
flag = $(if $($2),$1 $(call quote,$(strip $($2))))
flags = $(foreach word,$($2),$1 $(call quote,$(word)))
# A user's file as a prerequisite.
path = $(subst $(space),\$(space),$(strip $($1)))
on = $(if $(filter-out yes Yes true 1 no No false 0,$($1)),$(error $1 is '$($1)'; use yes or no),$(filter yes Yes true 1,$($1)))

# A stage NAME has the variables NAME.inputs and NAME.command, and writes $(OUT)/NAME. What is in
# NAME.launch and NAME.extra does not change its result, and so stays out of its stamp. NAME.tables
# names the variables that hold users' files. The stamp has their checksums, since a file that is
# moved into place may well be older than the results.
files_of = $(foreach name,$($1.tables),$(call path,$(name)))
stamp_of = $(strip $($1.command) $(foreach name,$($1.tables),$(if $($(name)),$(shell cksum $(call quote,$(strip $($(name)))) 2>/dev/null))))
define stage
$(or $2,$(OUT)/$1): $$($1.inputs) $(OUT)/.stamps/$1
	$$(strip $$($1.launch) $$($1.command) $$($1.extra))
$(OUT)/.stamps/$1: | $$(call files_of,$1)
	@mkdir -p $$(@D)
	@printf '%s' $$(call quote,$$(call stamp_of,$1)) > $$@
ifneq ($$(file <$(OUT)/.stamps/$1),$$(call stamp_of,$1))
$(OUT)/.stamps/$1: changed
endif
endef
.PHONY: changed

ifeq ($(LAUNCH),slurm)
  launch = slurm-launch $(call flag,--partition,SLURM_PARTITION) $(call flag,--time,SLURM_TIME) \
    $(call flag,--mem,SLURM_MEMORY) $(SLURM_FLAGS) --
else ifneq ($(filter-out local,$(LAUNCH)),)
  $(error LAUNCH is '$(LAUNCH)'; use local or slurm)
endif
