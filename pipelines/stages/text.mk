# How users' text and file names get through Make and the shell unchanged.
empty :=
space := $(empty) $(empty)
hash := \#
open := (
close := )
define newline


endef

# One word for the shell. Commands pass through $(strip), so no two spaces may touch.
quote = '$(call part_spaces,$(call part_spaces,$(subst ','\'',$1)))'
part_spaces = $(subst $(space)$(space), '' ,$1)
# The flag $1 with the variable named $2, if that is set.
flag = $(if $($2),$1 $(call quote,$($2)))
any_of = $(strip $(foreach character,$1,$(findstring $(character),$2)))
differs = $(if $(and $(findstring x$1,x$2),$(findstring x$2,x$1)),,yes)

# Gives the setting $1 back what Make took from it in the files $2, or on the command line.
as_typed = $(eval $(shell NAME=$1 VALUE=$(call quote,$(value $1)) ORIGIN='$(origin $1)' FLAVOR=$(flavor $1) \
  VARIABLES=$(call quote,$(.VARIABLES)) awk -f $(call quote,$(parts)/as-typed.awk) $2 </dev/null))

# The file in the variable named $1 as a prerequisite, or nothing if a rule cannot name it.
special := : ; = $(hash) $$ % | & \ $(open) $(close)
nameable = $(if $(call any_of,$(special) * ? [,$($1))$(findstring $(space)$(space),$($1)),,$(subst $(space),\$(space),$($1)))

# Our own files are targets, and so need plain names.
require_plain = $(if $(word 2,$($1))$(call any_of,$(special) ' " ` < > * ? [,$($1)), \
  $(error $1 is '$($1)', which Make cannot write to; use a name without spaces, quotes or any of $(special) < > * ? [))
