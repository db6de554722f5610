# How commands become cached stages. A stage NAME writes $(OUT)/NAME, and has these variables:
#
#     NAME.command   what it runs; a change redoes it
#     NAME.inputs    the files of other stages that it reads
#     NAME.follows   files whose contents reach it only through its command
#     NAME.tables    the variables that hold users' files that it reads
#     NAME.stamp     any more text whose change redoes it
#     NAME.outputs   what else it may write, as names or patterns
#     NAME.launch, NAME.extra   before and after the command; they change no result
#     NAME.doing     what the terminal says of it
stamps := $(OUT)/.stamps
file_of = $(or $($1.file),$(OUT)/$1)
dry_run := $(call any_of,n q t,$(option_letters))

# A stamp has the checksums of the tables, since a file that is moved into place may well be older
# than the results. A name such as book.xlsx[Rates] stands for a sheet of that file.
cksum_of = name=$1; { cksum -- "$$name" || cksum -- "$${name%[*}"; } 2>/dev/null </dev/null
checksum = $(shell $(call cksum_of,$(call quote,$($1))))
checksum_at_start = $(if $(filter undefined,$(origin $1.sum)),$(eval $1.sum := $$(call checksum,$1)))$($1.sum)
# $2 is one of those two functions.
stamp_of = $(strip $($1.command) $($1.stamp) $(foreach name,$($1.tables),$(if $($(name)),$(call $2,$(name)))))
tables_of = $(foreach name,$($1.tables),$(call nameable,$(name)))

# NAME.files lists the outputs that a stage did write, so that it is redone if one has gone.
list_outputs = $(if $($1.outputs),@for file in $(call file_of,$1) $($1.outputs); do [ ! -e "$$file" ] || echo "$$file"; done \
  >$(stamps)/$1.files)
lacks_output = $(if $($1.outputs),$(call lacks_any,$(or $(file <$(stamps)/$1.files),$(stamps)/$1.files)))
lacks_any = $(filter-out $(wildcard $(strip $1)),$1)
named_outputs = $(foreach name,$($1.outputs),$(if $(findstring *,$(name)),,$(name)))

# The log keeps every command. For `permscope run`, it takes their output too; see terminal.sh.
log := $(OUT)/log.txt
brief := $(if $(dry_run),,$(PERMSCOPE_BRIEF))
line_of = $(strip $($1.launch) $($1.command) $($1.extra))
announce = $(if $(dry_run),,@printf '$$ %s\n' $(call quote,$(call line_of,$1)) >>$(log) \
  $(if $(brief),; echo $(call quote,@stage $(log) $(or $($1.peers),1) $(firstword $($1.command)) $($1.doing)) >&2))
# A shell that stayed would keep Make's signals from the tool.
recipe_of = $(if $(brief),@exec >>$(log); exec ,$(if $(PERMSCOPE_SECONDS),exec ))$(call line_of,$1)

define stage
$(call file_of,$1): $$($1.inputs) $(stamps)/$1 $$(if $$(call lacks_output,$1),changed)
	$$(call announce,$1)
	$$(call recipe_of,$1)
	$$(call list_outputs,$1)
$(call named_outputs,$1): $(call file_of,$1)
	@test -e $$@
$(stamps)/$1: $$(if $$(call is_changed,$1),changed) | $$(call tables_of,$1)
	@mkdir -p $$(@D)
	@printf '%s' $$(call quote,$$(call stamp_of,$1,checksum)) > $$@
# A study may have a rule that makes a table. If it has none, the tool says what is missing.
$$(call tables_of,$1):
endef
is_changed = $(and $(file <$(stamps)/$1),$(call differs,$(file <$(stamps)/$1),$(call stamp_of,$1,checksum_at_start)))
.PHONY: changed

launch := $(if $(filter slurm,$(LAUNCH)),slurm-launch $(flags.slurm) --)
