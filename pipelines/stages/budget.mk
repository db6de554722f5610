# With a TIME_BUDGET, rounds.sh makes the chains and their summary: it runs this Make again, with
# ever more STEPS. In those runs PERMSCOPE_SECONDS is the time that a chain may take.
ifneq ($(and $(budget),$(if $(PERMSCOPE_SECONDS),,outer)),)
stages := $(filter-out chain-%.nc summary.nc,$(stages))
chain_inputs := $(sort $(foreach k,$(chain_numbers),$(chain-$k.nc.inputs)))
started := $(shell date +%s)

.PHONY: rounds
$(chains) $(summary): rounds
	@:
rounds: $(chain_inputs) $(filter-out $(chains),$(summary.nc.inputs))
	+@BUDGET=$(budget) STARTED=$(started) OUT=$(OUT) CHAINS=$(words $(chains)) \
	  STEPS=$(call quoted,STEPS) WARMUP=$(call quoted,WARMUP) \
	  RUN="$$({ echo $(call quote,$(filter-out --steps@%,$(subst --steps ,--steps@,$(chain-0.nc.command)))); \
	    cat $(chain_inputs); } | cksum | tr ' ' -)" \
	  exec sh $(call quote,$(parts)/rounds.sh) $(MAKE) --no-print-directory -f $(call quote,$(parts).mk)
.PRECIOUS: $(summary)
endif
