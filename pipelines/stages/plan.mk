# The aquifer and its wells, and the settings that pumping tests suggest.
aquifer = $(call flag,--aquifer,AQUIFER) $(call flag,--resistance,RESISTANCE) \
  $(call flag,--delayed-storage,DELAYED_STORAGE) $(call flag,--anisotropy,ANISOTROPY) \
  $(call flag,--well-loss,WELL_LOSS) $(call flag,--rivers,RIVERS) $(call flag,--outline,OUTLINE)
site = $(survey) RIVERS OUTLINE
# A study that names none of this samples the posterior of release 1.0.
real_aquifer := $(strip $(aquifer) $(call on,FINITE_WELLS))
# VARIANCE = 0 makes every field uniform, except in a study of release 1.0, where it gave way to FACIES.
facies_prevail := $(if $(real_aquifer)$(TEXTURE),,$(FACIES))
asked_uniform = $(if $(facies_prevail),,$(filter 0 0. 0.0,$(VARIANCE)))
# One well alone cannot tell a map. The plan sets one_well.
left_uniform = $(if $(FACIES)$(KNOWN),,$(and $(one_well),$(filter auto,$(VARIANCE))))
is_uniform = $(asked_uniform)$(left_uniform)
# A uniform aquifer with no boundary needs no grid.
is_bounded := $(RIVERS)$(OUTLINE)$(PAD)$(filter-out fine,$(MODEL))$(NOISE)$(call on,STEADY)
no_grid = $(if $(is_bounded),,$(if $(and $(real_aquifer),$(is_uniform)),--no-grid))
one_well :=
many_readings :=

# Measured, transient pumping tests suggest every setting that the study leaves open.
ifneq ($(if $(NOISE)$(call on,STEADY),,$(and $(WELLS),$(filter-out check,$(or $(MAKECMDGOALS),report)))),)
  plan_flags := $(no_grid) $(call flag,--extent,EXTENT) $(call flag,--cell-size,CELL_SIZE) $(call flag,--growth,GROWTH)
  plan.mk.tables = $(site)
  plan.mk.command = field-plan $(tables) $(aquifer) $(plan_flags) -o $(OUT)/plan.mk
  $(eval $(call included_stage,plan.mk))
endif
