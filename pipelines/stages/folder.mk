# Before any stage runs, this takes the folder's lock and clears what no longer belongs to the study.
# So wherever a run stops, no result of other inputs is left.

# A chain of another length is still a chain of the same posterior.
without_length = $(filter-out --steps@% --time-budget@%,$(subst --steps ,--steps@,$(subst --time-budget ,--time-budget@,$1)))
is_outdated = $(if $(filter $1,$(stages)),$(call differs,$(call without_length,$(file <$(stamps)/$1)),$(call \
  without_length,$(call stamp_of,$1,checksum_at_start))),yes)
results_of = $(call file_of,$1) $(or $($1.outputs),$(filter $(OUT)/%,$(file <$(stamps)/$1.files)))

# The stages $1, and all that were made from them.
with_dependants = $(call extended_by,$1,$(strip $(foreach name,$(filter-out $1,$(stamped)), \
  $(if $(filter $(addprefix $(OUT)/,$1),$($(name).inputs) $($(name).follows)),$(name)))))
extended_by = $(if $2,$(call with_dependants,$1 $2),$1)

only_looks := $(dry_run)$(if $(filter-out check settings,$(or $(MAKECMDGOALS),report)),,yes)
ifeq ($(only_looks)$(PERMSCOPE_SECONDS),)
  # Make stays the same process when it starts again to read the plan.
  $(if $(MAKE_RESTARTS),,$(if $(shell bash $(call quote,$(parts)/lock.sh) $(stamps)/lock $$PPID), \
    $(error another run is using $(OUT); wait for it to end, or choose another OUT)))

  stamped := $(shell cd $(stamps) 2>/dev/null && ls -d -- *.nc maps/*.nc check.txt plan.mk report 2>/dev/null)
  outdated := $(call with_dependants,$(foreach name,$(stamped),$(if $(call is_outdated,$(name)),$(name))))
  ifneq ($(strip $(outdated)),)
    $(shell sh $(call quote,$(parts)/clear.sh) $(foreach name,$(outdated),$(call results_of,$(name))) \
      $(foreach name,$(outdated),$(stamps)/$(name) $(stamps)/$(name).files))
    $(if $(filter-out 0,$(.SHELLSTATUS)),$(error the results in $(OUT) are of other inputs or settings, and cannot be removed))
  endif
endif

# The settings need the plan, so Make starts again once that is made. Including the plan itself would
# add "No such file" to field-plan's refusal, so an empty file stands in for it.
ifneq ($(and $(planned),$(filter-out check,$(or $(MAKECMDGOALS),report))),)
  $(shell [ -e $(OUT)/plan.mk ] && [ -e $(stamps)/plan.mk.read ] || \
    { mkdir -p $(stamps) && touch -t 198001010000 $(stamps)/plan.mk.read; })
  $(stamps)/plan.mk.read: $(OUT)/plan.mk
	@touch $@
  include $(stamps)/plan.mk.read
endif
