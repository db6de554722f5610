# Ranks truths among their posterior draws, for each prior and error model, or those in SCENARIOS.
CALIBRATION_TRUTHS ?= 200
.PHONY: calibration
calibration: $(AFTER_DEPS)
	@$(MAKE) $(call parallel,$(CORES)) $(BUILD)/tests/calibration/ranks
	@$(BUILD)/tests/calibration/ranks $(CALIBRATION_TRUTHS) $(SCENARIOS)
