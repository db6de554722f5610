# What a plan will do, and where to drill next.
inference_files = $(chains) $(OUT)/problem.nc $(OUT)/prior.nc $(OUT)/summary.nc $(uniform)
inference = $(chains) --problem $(OUT)/problem.nc --prior $(OUT)/prior.nc --summary $(OUT)/summary.nc \
  $(addprefix --uniform ,$(uniform))

forecast = $(if $(and $(chains),$(FORECAST_READINGS)),$(OUT)/forecast.nc)
forecast.nc.inputs = $(inference_files)
forecast.nc.tables = FORECAST_READINGS FORECAST_PUMPING FORECAST_WELLS
forecast.nc.command = forecast $(inference) $(call flag,--readings,FORECAST_READINGS) \
  $(call flag,--pumping,FORECAST_PUMPING) $(call flag,--wells,FORECAST_WELLS) $(call flag,--date-order,DATE_ORDER) \
  $(call flags,--boundary,FORECAST_BOUNDARY) $(call flags,--plume,FORECAST_PLUME) \
  $(call flag,--recharge,FORECAST_RECHARGE) $(call flag,--confidence,FORECAST_CONFIDENCE) \
  $(call flag,--map-limit,FORECAST_MAP_LIMIT) --seed $(SEED) $(FORECAST_FLAGS) \
  --csv $(OUT)/forecast.csv --limits-csv $(OUT)/forecast-limits.csv -o $(OUT)/forecast.nc
forecast.nc.extra = > $(OUT)/forecast.txt

# NEXT_WELL_FOR is map, forecast, or one of the forecast's tests or wells.
aim := $(strip $(NEXT_WELL_FOR))
aims_at_forecast := $(if $(subst map,,$(aim))$(word 2,$(aim)),yes)
aimed_part = $(if $(subst forecast,,$(aim)),$(call flag,--for,NEXT_WELL_FOR))
ranking = $(if $(and $(chains),$(NEXT_WELL)$(NEXT_WELL_CANDIDATES)$(aim)),$(OUT)/next-well.nc)
next-well.nc.inputs = $(inference_files) $(if $(aims_at_forecast),$(forecast))
next-well.nc.tables = NEXT_WELL_CANDIDATES
next-well.nc.command = next-well $(inference) $(call flag,--use,NEXT_WELL) \
  $(call flag,--candidates,NEXT_WELL_CANDIDATES) $(if $(aims_at_forecast),--forecast $(forecast) $(aimed_part)) \
  $(NEXT_WELL_FLAGS) --csv $(OUT)/next-well.csv -o $(OUT)/next-well.nc
next-well.nc.extra = > $(OUT)/next-well.txt

ifeq ($(FORECAST_READINGS),)
  $(if $(FORECAST_PUMPING)$(FORECAST_BOUNDARY)$(FORECAST_PLUME)$(FORECAST_RECHARGE), \
    $(error a forecast needs FORECAST_READINGS: a table of the wells or points, and the times, to predict))
  $(if $(aims_at_forecast),$(error NEXT_WELL_FOR is '$(aim)', but there is no forecast; set FORECAST_READINGS))
endif

$(OUT)/forecast.csv $(OUT)/forecast-limits.csv: $(forecast) ; @test -e $@
$(OUT)/next-well.csv: $(ranking) ; @test -e $@

stages += forecast.nc next-well.nc
