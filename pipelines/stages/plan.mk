# The settings that pumping tests suggest.
# Measured, transient pumping tests suggest every setting that the study leaves open.
ifneq ($(if $(NOISE)$(call on,STEADY),,$(WELLS)),)
  plan_flags := $(call flag,--extent,EXTENT) $(call flag,--cell-size,CELL_SIZE) $(call flag,--growth,GROWTH)
  plan.mk.tables = $(survey)
  plan.mk.command = field-plan $(tables) $(plan_flags) -o $(OUT)/plan.mk
  $(eval $(call stage,plan.mk))
  include $(OUT)/plan.mk
endif
