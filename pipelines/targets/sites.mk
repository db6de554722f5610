# The loggers' template on simulated tests of known truth. SITES=barrier runs only those of that name.
.PHONY: ordinary-sites simulated-sites
score_sites = PATH="$(TOOL_PATH):$$PATH" JOBS=$(JOBS) pipelines/scripts/score-sites $1 \
  $(call shell_word,$(RESULTS))/$@ $(call shell_word,$(SITES))

ordinary-sites: all
	@$(call score_sites,$(call shell_word,$(REFERENCE))/$@)

FAMILIES ?= plain:20 barrier:10 river:10 barometric:10 varying:12 leaky:4 steps:4 corner:4 anisotropic:4
simulated-sites: all
	@PATH="$(TOOL_PATH):$$PATH" pipelines/scripts/make-sites $(call shell_word,$(RESULTS))/$@-data $(FAMILIES)
	@$(call score_sites,$(call shell_word,$(RESULTS))/$@-data)
