# The aquifer and its wells, and the settings that pumping tests suggest.
aquifer = $(call flag,--aquifer,AQUIFER) $(call flag,--resistance,RESISTANCE) \
  $(call flag,--delayed-storage,DELAYED_STORAGE) $(call flag,--anisotropy,ANISOTROPY) \
  $(call flag,--well-loss,WELL_LOSS) $(call flag,--rivers,RIVERS) $(call flag,--outline,OUTLINE)
site = $(survey) RIVERS OUTLINE
# A study that names none of this samples the posterior of release 1.0.
real_aquifer := $(strip $(aquifer) $(call on,FINITE_WELLS))
# VARIANCE = 0 makes every field uniform, though in release 1.0 it gave way to FACIES. And one well
# cannot tell a map: the plan says if there is no more.
is_uniform = $(if $(and $(FACIES),$(if $(real_aquifer)$(TEXTURE),,old)),,$(filter 0 0. 0.0,$(VARIANCE)))$(if \
  $(FACIES)$(KNOWN),,$(and $(one_well),$(filter auto,$(VARIANCE))))
# A uniform aquifer with no boundary needs no grid.
is_bounded := $(RIVERS)$(OUTLINE)$(PAD)$(filter-out fine,$(MODEL))$(NOISE)$(call on,STEADY)
no_grid = $(if $(is_bounded),,$(if $(and $(real_aquifer),$(is_uniform)),--no-grid))
one_well :=

# Measured, transient pumping tests suggest every setting that the study leaves open.
ifneq ($(if $(NOISE)$(call on,STEADY),,$(and $(WELLS),$(filter-out check,$(or $(MAKECMDGOALS),report)))),)
  plan_flags := $(no_grid) $(call flag,--extent,EXTENT) $(call flag,--cell-size,CELL_SIZE) $(call flag,--growth,GROWTH)
  plan.mk.tables = $(site)
  plan.mk.command = field-plan $(tables) $(aquifer) $(plan_flags) -o $(OUT)/plan.mk
  $(eval $(call included_stage,plan.mk))
endif
