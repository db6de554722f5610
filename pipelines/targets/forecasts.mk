# Forecasts and rankings against the truth, over many small synthetic sites.
.PHONY: forecast-coverage next-well-gain
forecast-coverage: SITES ?= 40
next-well-gain: SITES ?= 20
forecast-coverage next-well-gain: all
	@PATH="$(TOOL_PATH):$$PATH" pipelines/scripts/validate-forecasts $@ $(call shell_word,$(RESULTS))/$@ $(SITES)
