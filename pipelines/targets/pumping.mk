# The pumping template's defaults, tried on measured tests and on known truths.
.PHONY: aquifer-tests nine-wells pumping-truths lauswiesen-defaults
# $1 is the study's folder, and $2 that of its tables.
template_on = $(call study,templates/pumping-test,$1) TITLE=$1 WELLS=$2/wells.csv PUMPING=$2/pumping.csv \
  OBSERVATIONS=$2/observations.csv
in_reference = $(call shell_word,$(REFERENCE))/$1
in_results = $(call shell_word,$(RESULTS))/$1
NINE_WELLS := EXTENT=0,80,0,80 CELL_SIZE=2
MAP_SCORES := rms_error,coverage,worst_rhat,converged,adequate

AQUIFER_TESTS := $(addprefix aquifer-tests/,dalem grand-island hardinxveld ione nevada schroth slug-dawsonville \
  slug-multiwell vennebulten) oude-korendijk
aquifer-tests: all
	+@for site in $(AQUIFER_TESTS); do \
	  $(call template_on,$@/$${site##*/},$(call in_reference,$$site)) VARIANCE=0 >/dev/null || exit; done
	@pipelines/scripts/tabulate-aquifers $(foreach site,$(AQUIFER_TESTS),$(call in_results,$@/$(notdir $(site))))

nine-wells: all
	+@$(call template_on,$@,$(call in_reference,$@)) $(NINE_WELLS) TRUTH=$(call in_reference,$@/truth.csv) $(STAGE)

# Their data come from cells of half the size.
pumping-truths: TRUTHS = fault gravel spe10
pumping-truths: all
	+@for truth in $(TRUTHS); do site=$(call in_results,$@/$$truth-data); \
	  [ -e "$$site/observations.csv" ] || PATH="$(TOOL_PATH):$$PATH" pipelines/scripts/make-site $$truth $(call in_reference,spe10) "$$site" || exit; \
	  $(call template_on,$@/$$truth,"$$site") $(NINE_WELLS) TRUTH="$$site/truth.csv" || exit; done
	@pipelines/scripts/tabulate-scores $(MAP_SCORES) $(foreach truth,$(TRUTHS),$(call in_results,$@/$(truth)))

lauswiesen-defaults: all
	+@for name in $(HELD_OUT); do \
	  case $$name in *.uniform) uniform=VARIANCE=0 ;; *) uniform= ;; esac; \
	  $(call template_on,$@/$$name,$(call in_reference,lauswiesen)) HOLD_OUT=$${name%.*} $$uniform || exit; done
	@pipelines/scripts/tabulate-scores fitted_rms,held_out_rms,held_out_coverage,held_out_log_density,worst_rhat \
	  $(foreach name,$(HELD_OUT),$(call in_results,$@/$(name)))
