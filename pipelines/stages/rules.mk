# How commands become cached stages.
on = $(if $(filter-out yes Yes true 1 no No false 0,$($1)),$(error $1 is '$($1)'; use yes or no),$(filter yes Yes true 1,$($1)))

# A stage NAME has the variables NAME.inputs and NAME.command, and writes $(OUT)/NAME. What is in
# NAME.launch and NAME.extra does not change its result, and so stays out of its stamp. NAME.tables
# names the variables that hold users' files. The stamp has their checksums, since a file that is
# moved into place may well be older than the results.
files_of = $(foreach name,$($1.tables),$(call nameable,$(name)))
# NAME.stamp adds to it. A name such as book.xlsx[Rates] stands for a sheet of that file.
cksum_of = name=$1; { cksum -- "$$name" || cksum -- "$${name%[*}"; } 2>/dev/null </dev/null
checksum = $(shell $(call cksum_of,$(call quoted,$1)))
stamp_of = $(strip $($1.command) $($1.stamp) $(foreach name,$($1.tables),$(if $($(name)),$(call checksum,$(name)))))
define stage
$(or $2,$(OUT)/$1): $$($1.inputs) $(OUT)/.stamps/$1
	$$(strip $$($1.launch) $$($1.command) $$($1.extra))
$(OUT)/.stamps/$1: | $$(call files_of,$1)
	@mkdir -p $$(@D)
	@printf '%s' $$(call quote,$$(call stamp_of,$1)) > $$@
ifneq ($$(file <$(OUT)/.stamps/$1),$$(call stamp_of,$1))
$(OUT)/.stamps/$1: changed
endif
# A study may have a rule that makes a table. If it has none, the tool says what is missing.
$$(call files_of,$1):
endef
.PHONY: changed

# The file in the variable named $1 among a stage's inputs. If no rule can name it, its checksum stands in.
path = $(if $(strip $($1)),$(or $(call nameable,$1),$(OUT)/.stamps/$1.checksum))
$(OUT)/.stamps/%.checksum: changed
	@mkdir -p $(@D)
	@sum=$(call quote,$(call checksum,$*)); [ -e $@ ] && [ "$$sum" = "$$(cat $@)" ] || printf %s "$$sum" > $@

# A stage that writes settings, which Make then reads. Were its file included before it exists, Make
# would add "No such file" to the tool's refusal. So an empty file, once touched, has Make start again.
define included_stage
$(call stage,$1)
ifeq ($$(and $$(wildcard $(OUT)/$1),$$(wildcard $(OUT)/.stamps/$1.read)),)
  $$(shell mkdir -p $(OUT)/.stamps && touch -t 198001010000 $(OUT)/.stamps/$1.read)
endif
$(OUT)/.stamps/$1.read: $(OUT)/$1
	@touch $$@
include $(OUT)/.stamps/$1.read $$(wildcard $(OUT)/$1)
endef

ifeq ($(LAUNCH),slurm)
  launch = slurm-launch $(call flag,--partition,SLURM_PARTITION) $(call flag,--time,SLURM_TIME) \
    $(call flag,--mem,SLURM_MEMORY) $(SLURM_FLAGS) --
else ifneq ($(filter-out local,$(LAUNCH)),)
  $(error LAUNCH is '$(LAUNCH)'; use local or slurm)
endif
