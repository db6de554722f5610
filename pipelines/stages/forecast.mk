# What a plan will do, and where to drill next.
inference_files = $(chains) $(OUT)/problem.nc $(OUT)/prior.nc $(OUT)/summary.nc
inference = $(chains) --problem $(OUT)/problem.nc --prior $(OUT)/prior.nc --summary $(OUT)/summary.nc

forecast = $(if $(and $(chains),$(FORECAST_READINGS)),$(OUT)/forecast.nc)
forecast.nc.doing = predicting what the plan will do
forecast.nc.inputs = $(inference_files)
forecast.nc.tables = $(tables.forecast)
forecast.nc.outputs = $(addprefix $(OUT)/,forecast.txt forecast.csv forecast-limits.csv forecast-depletion.csv)
forecast.nc.command = forecast $(inference) $(flags.forecast) --seed $(SEED) \
  --csv $(OUT)/forecast.csv --limits-csv $(OUT)/forecast-limits.csv \
  --depletion-csv $(OUT)/forecast-depletion.csv -o $(OUT)/forecast.nc
forecast.nc.extra = > $(OUT)/forecast.txt

ranking = $(if $(and $(chains),$(ranks_wells)),$(OUT)/next-well.nc)
aim = $(if $(ranks_for_forecast),$(forecast))
next-well.nc.doing = ranking places for the next well
next-well.nc.inputs = $(inference_files) $(aim)
next-well.nc.tables = $(tables.ranking)
next-well.nc.outputs = $(OUT)/next-well.txt $(OUT)/next-well.csv
next-well.nc.command = next-well $(inference) $(flags.ranking) $(addprefix --forecast ,$(aim)) \
  --csv $(OUT)/next-well.csv -o $(OUT)/next-well.nc
next-well.nc.extra = > $(OUT)/next-well.txt

stages += forecast.nc next-well.nc
