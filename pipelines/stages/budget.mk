# With a TIME_BUDGET, rounds.sh makes the chains and their summary: it runs this Make again, with
# ever more STEPS. In those runs PERMSCOPE_SECONDS is the time that a chain may take.
ifneq ($(and $(budget_seconds),$(if $(PERMSCOPE_SECONDS),,outer)),)
made_in_rounds := $(filter chain-%.nc summary.nc,$(stages))
chain_inputs := $(sort $(foreach k,$(chain_numbers),$(chain-$k.nc.inputs)))
may_temper := $(and $(filter hmc,$(SAMPLER)),$(if $(TEMPER)$(findstring --temper,$(SAMPLER_FLAGS)),,yes))
started := $(shell date +%s)

.PHONY: rounds
$(chains) $(summary) $(summary.nc.outputs): rounds
	@:
rounds: $(chain_inputs) $(filter-out $(chains),$(summary.nc.inputs))
	+@BUDGET=$(budget_seconds) STARTED=$(started) OUT=$(OUT) CHAINS=$(CHAINS) STEPS=$(STEPS) WARMUP=$(WARMUP) \
	  MAY_TEMPER=$(may_temper) RUN="$$({ printf '%s\n' $(call quote,$(call without_length,$(call stamp_of,chain-0.nc,checksum))); \
	    cat $(chain_inputs) 2>/dev/null; } | cksum | tr ' ' -)" \
	  exec sh $(call quote,$(parts)/rounds.sh) $(MAKE) --no-print-directory -f $(call quote,$(parts).mk)
.PRECIOUS: $(summary) $(summary.nc.outputs)
endif
