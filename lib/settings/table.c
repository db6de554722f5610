/* Every setting of a study. One that only reaches a tool needs its row here, and nothing else. */
#include "table.h"

const char *const psc_setting_group_names[] = {
    "readings",     "site",        "selection", "aquifer", "check",    "plan",
    "mesh",         "truth",       "flow",      "problem", "fit",      "prior",
    "conditioning", "sampler",     "length",    "errors",  "forecast", "ranking",
    "report",       "checkpoints", "slurm",     "summary", NULL};

const psc_setting_row psc_setting_table[] = {
    /* The user's tables */
    {"OBSERVATIONS", PSC_SETTING_FILE, "--observations", .groups = PSC_GROUP_READINGS},
    {"LOGGERS", PSC_SETTING_FILE, "--loggers", .groups = PSC_GROUP_READINGS},
    {"BAROMETER", PSC_SETTING_FILE, "--barometer", .groups = PSC_GROUP_READINGS},
    {"REST_LEVEL", PSC_SETTING_TEXT, "--rest-level", .groups = PSC_GROUP_READINGS},
    {"TREND", PSC_SETTING_SWITCH, "--trend", .groups = PSC_GROUP_READINGS},
    {"WELLS", PSC_SETTING_FILE, "--wells", .groups = PSC_GROUP_SITE},
    {"PUMPING", PSC_SETTING_FILE, "--pumping", .groups = PSC_GROUP_SITE},
    {"FINITE_WELLS", PSC_SETTING_SWITCH, "--finite-wells", .groups = PSC_GROUP_SITE},
    {"DATE_ORDER", PSC_SETTING_TEXT, "--date-order", .groups = PSC_GROUP_SITE | PSC_GROUP_FORECAST},
    {"TIME_ZONE", PSC_SETTING_TEXT, "--time-zone", .groups = PSC_GROUP_SITE | PSC_GROUP_FORECAST},
    {"SHEET", PSC_SETTING_TEXT, "--sheet",
     .groups = PSC_GROUP_SITE | PSC_GROUP_FORECAST | PSC_GROUP_RANKING},
    {"PER_DECADE", PSC_SETTING_TEXT, "--per-decade", .groups = PSC_GROUP_SELECTION},
    {"HOLD_OUT", PSC_SETTING_LIST, "--hold-out", .groups = PSC_GROUP_SELECTION},
    {"HOLD_OUT_SHARE", PSC_SETTING_TEXT, "--hold-out-share", .groups = PSC_GROUP_SELECTION},

    /* The mesh */
    {"CELLS", PSC_SETTING_TEXT, "--cells", .groups = PSC_GROUP_MESH},
    {"COARSE", PSC_SETTING_TEXT, "--coarse", .groups = PSC_GROUP_MESH},
    {"EXTENT", PSC_SETTING_TEXT, "--extent", .groups = PSC_GROUP_MESH | PSC_GROUP_PLAN},
    {"CELL_SIZE", PSC_SETTING_TEXT, "--cell-size", .groups = PSC_GROUP_PLAN},
    {"PAD", PSC_SETTING_TEXT, "--pad", .groups = PSC_GROUP_MESH},
    {"GROWTH", PSC_SETTING_TEXT, "--growth", .groups = PSC_GROUP_MESH | PSC_GROUP_PLAN},
    {"CRS", PSC_SETTING_TEXT, "--crs", .groups = PSC_GROUP_MESH | PSC_GROUP_SITE},

    /* The flow */
    {"BOUNDARY", PSC_SETTING_LIST, "--boundary", .groups = PSC_GROUP_FLOW},
    {"PLUME", PSC_SETTING_LIST, "--plume", .groups = PSC_GROUP_FLOW},
    {"RECHARGE", PSC_SETTING_TEXT, "--recharge", .groups = PSC_GROUP_FLOW},
    {"STORAGE", PSC_SETTING_TEXT, "--storage", .groups = PSC_GROUP_FLOW},
    {"STEADY", PSC_SETTING_SWITCH, "--steady",
     .groups = PSC_GROUP_FLOW | PSC_GROUP_CHECK | PSC_GROUP_PLAN},
    {"TOLERANCE", PSC_SETTING_TEXT, "--tolerance", .groups = PSC_GROUP_FLOW},
    {"INITIAL_HEAD", PSC_SETTING_FILE, "--initial-head", .groups = PSC_GROUP_FLOW},
    {"SOURCE_GRID", PSC_SETTING_FILE, "--source-grid", .groups = PSC_GROUP_FLOW},
    {"SOURCE_SCHEDULE", PSC_SETTING_FILE, "--source-schedule", .groups = PSC_GROUP_FLOW},
    {"BOUNDARY_VALUES", PSC_SETTING_FILE, "--boundary-values", .groups = PSC_GROUP_FLOW},
    {"DT", PSC_SETTING_TEXT, "--dt", .groups = PSC_GROUP_CHECK},

    /* The aquifer, and the readings' errors */
    {"AQUIFER", PSC_SETTING_TEXT, "--aquifer", .groups = PSC_GROUP_AQUIFER},
    {"LAYERS", PSC_SETTING_FILE, "--layers", .groups = PSC_GROUP_AQUIFER},
    {"RESISTANCE", PSC_SETTING_TEXT, "--resistance", .groups = PSC_GROUP_AQUIFER},
    {"DELAYED_STORAGE", PSC_SETTING_TEXT, "--delayed-storage", .groups = PSC_GROUP_AQUIFER},
    {"ANISOTROPY", PSC_SETTING_TEXT, "--anisotropy", .groups = PSC_GROUP_AQUIFER},
    {"WELL_LOSS", PSC_SETTING_TEXT, "--well-loss", .groups = PSC_GROUP_AQUIFER},
    {"RIVERS", PSC_SETTING_FILE, "--rivers", .groups = PSC_GROUP_AQUIFER},
    {"BED_CONDUCTANCE", PSC_SETTING_TEXT, "--bed-conductance", .groups = PSC_GROUP_AQUIFER},
    {"OUTLINE", PSC_SETTING_FILE, "--outline", .groups = PSC_GROUP_AQUIFER},
    {"UNMAPPED_BOUNDARY", PSC_SETTING_TEXT, "--unmapped-boundary", .groups = PSC_GROUP_AQUIFER},
    {"THICKNESS", PSC_SETTING_TEXT, "--thickness", .groups = PSC_GROUP_AQUIFER},
    {"SIGMA", PSC_SETTING_TEXT, "--sigma", .groups = PSC_GROUP_PROBLEM | PSC_GROUP_CHECK},
    {"ERROR_MODEL", PSC_SETTING_TEXT, "--error-model",
     .groups = PSC_GROUP_PROBLEM | PSC_GROUP_CHECK},
    {"BACKGROUND", PSC_SETTING_TEXT, "--background", .groups = PSC_GROUP_SITE},

    /* A truth, and data from it */
    {"TRUTH", PSC_SETTING_FILE, "--from", .groups = PSC_GROUP_TRUTH},
    {"SHAPES", PSC_SETTING_FILE, "--shapes", .groups = PSC_GROUP_TRUTH},
    {"NOISE", .kind = PSC_SETTING_TEXT},
    {"DATA_DT", .kind = PSC_SETTING_TEXT},
    {"DATA_SEED", .kind = PSC_SETTING_WHOLE},

    /* The prior */
    {"LENGTH", PSC_SETTING_TEXT, "--length", .groups = PSC_GROUP_PRIOR},
    {"MEAN", PSC_SETTING_TEXT, "--mean", .groups = PSC_GROUP_PRIOR | PSC_GROUP_FIT},
    {"MEAN_SD", PSC_SETTING_TEXT, "--mean-sd", .groups = PSC_GROUP_PRIOR | PSC_GROUP_FIT},
    {"LOG_STORAGE", PSC_SETTING_TEXT, "--log-storage", .groups = PSC_GROUP_PRIOR | PSC_GROUP_FIT},
    {"KERNEL", PSC_SETTING_TEXT, "--kernel", .groups = PSC_GROUP_PRIOR},
    {"BLOCKS", PSC_SETTING_TEXT, "--blocks", .groups = PSC_GROUP_PRIOR},
    {"PRIOR_FLAGS", PSC_SETTING_FLAGS, .groups = PSC_GROUP_PRIOR},
    {"FACIES", PSC_SETTING_LIST, "--facies", .groups = PSC_GROUP_PRIOR},
    {"THRESHOLDS", PSC_SETTING_LIST, "--threshold", .groups = PSC_GROUP_PRIOR},
    {"WIDTH", PSC_SETTING_TEXT, "--width", .groups = PSC_GROUP_PRIOR},
    {"TEXTURE", PSC_SETTING_TEXT, "--texture", .groups = PSC_GROUP_PRIOR},
    {"VARIANCE", PSC_SETTING_TEXT, "--variance", .groups = PSC_GROUP_PRIOR},
    {"SMOOTHNESS", PSC_SETTING_TEXT, "--smoothness", .groups = PSC_GROUP_PRIOR},
    {"STORAGE_VARIANCE", PSC_SETTING_TEXT, "--storage-variance", .groups = PSC_GROUP_PRIOR},
    {"TV", PSC_SETTING_TEXT, "--tv", .groups = PSC_GROUP_CONDITIONING},
    {"KNOWN", PSC_SETTING_FILE, "--known", .groups = PSC_GROUP_CONDITIONING},

    /* The model */
    {"MODEL", PSC_SETTING_TEXT, .choices = "fine gmsfem local vs frozen"},
    {"FUNCTIONS", PSC_SETTING_WHOLE, .usual = "3"},
    {"TERMS", PSC_SETTING_WHOLE, .usual = "20"},
    {"BASIS", .kind = PSC_SETTING_FILE},
    {"CORRECTION", PSC_SETTING_TEXT, .usual = "none", .choices = "none linear"},

    /* The chains */
    {"SAMPLER", PSC_SETTING_TEXT, .choices = "hmc pool pcn pcn-exact pcn-map laplace none"},
    {"CHAINS", .kind = PSC_SETTING_WHOLE},
    {"SEED", PSC_SETTING_WHOLE, .usual = "1"},
    {"STEPS", PSC_SETTING_WHOLE, "--steps", .groups = PSC_GROUP_LENGTH},
    {"WARMUP", PSC_SETTING_WHOLE, "--warmup", .groups = PSC_GROUP_LENGTH},
    {"HMC_WARMUP", .kind = PSC_SETTING_WHOLE},
    {"THIN", PSC_SETTING_WHOLE, "--thin", .groups = PSC_GROUP_LENGTH},
    {"TIME_BUDGET", .kind = PSC_SETTING_TEXT},
    {"BETA", PSC_SETTING_TEXT, "--beta", .groups = PSC_GROUP_SAMPLER},
    {"TEMPER", PSC_SETTING_TEXT, "--temper", .groups = PSC_GROUP_SAMPLER},
    {"TRAJECTORY", PSC_SETTING_TEXT, "--trajectory", .groups = PSC_GROUP_SAMPLER},
    {"SAMPLER_FLAGS", .kind = PSC_SETTING_FLAGS},

    /* The paper's sweeps */
    {"KL", .kind = PSC_SETTING_SWITCH},
    {"KL_FUNCTIONS", PSC_SETTING_LIST, .usual = "3 4 5 6 7"},
    {"KL_STEPS", PSC_SETTING_WHOLE, .usual = "2200"},
    {"KL_WARMUP", PSC_SETTING_WHOLE, .usual = "200"},
    {"ERRORS", .kind = PSC_SETTING_SWITCH},
    {"ERROR_DRAWS", PSC_SETTING_TEXT, "--draws", .groups = PSC_GROUP_ERRORS},
    {"ERROR_FLAGS", PSC_SETTING_FLAGS, .groups = PSC_GROUP_ERRORS},

    /* Forecasts, the next well and the report */
    {"FORECAST_READINGS", PSC_SETTING_FILE, "--readings", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_PUMPING", PSC_SETTING_FILE, "--pumping", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_WELLS", PSC_SETTING_FILE, "--wells", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_BOUNDARY", PSC_SETTING_LIST, "--boundary", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_PLUME", PSC_SETTING_LIST, "--plume", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_RECHARGE", PSC_SETTING_TEXT, "--recharge", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_CONFIDENCE", PSC_SETTING_TEXT, "--confidence", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_MAP_LIMIT", PSC_SETTING_TEXT, "--map-limit", .groups = PSC_GROUP_FORECAST},
    {"FORECAST_FLAGS", PSC_SETTING_FLAGS, .groups = PSC_GROUP_FORECAST},
    {"NEXT_WELL", PSC_SETTING_TEXT, "--use", .groups = PSC_GROUP_RANKING},
    {"NEXT_WELL_CANDIDATES", PSC_SETTING_FILE, "--candidates", .groups = PSC_GROUP_RANKING},
    {"NEXT_WELL_FOR", PSC_SETTING_TEXT, "--for", .groups = PSC_GROUP_RANKING},
    {"NEXT_WELL_FLAGS", PSC_SETTING_FLAGS, .groups = PSC_GROUP_RANKING},
    {"TITLE", PSC_SETTING_TEXT, "--title", .groups = PSC_GROUP_REPORT},
    {"REPORT_UNITS", PSC_SETTING_TEXT, "--units",
     .groups = PSC_GROUP_SUMMARY | PSC_GROUP_REPORT | PSC_GROUP_FORECAST},
    {"COMPARE", PSC_SETTING_FILE, "--compare", .groups = PSC_GROUP_REPORT},
    {"REPORT_FLAGS", PSC_SETTING_FLAGS, .groups = PSC_GROUP_REPORT},

    /* How it runs; these change no result */
    {"CHECKPOINT_EVERY", PSC_SETTING_TEXT, "--checkpoint-every", .groups = PSC_GROUP_CHECKPOINTS},
    {"LAUNCH", PSC_SETTING_TEXT, .usual = "local", .choices = "local slurm"},
    {"SLURM_PARTITION", PSC_SETTING_TEXT, "--partition", .groups = PSC_GROUP_SLURM},
    {"SLURM_TIME", PSC_SETTING_TEXT, "--time", .groups = PSC_GROUP_SLURM},
    {"SLURM_MEMORY", PSC_SETTING_TEXT, "--mem", .groups = PSC_GROUP_SLURM},
    {"SLURM_FLAGS", PSC_SETTING_FLAGS, .groups = PSC_GROUP_SLURM},

    /* What the plan found */
    {"one_well", .kind = PSC_SETTING_SWITCH},

    /* Decisions */
    {"planned", PSC_SETTING_SWITCH, "--fit", .groups = PSC_GROUP_CHECK},
    {"real_aquifer", .kind = PSC_SETTING_SWITCH},
    {"uniform_field", .kind = PSC_SETTING_SWITCH},
    {"no_grid", PSC_SETTING_SWITCH, "--no-grid",
     .groups = PSC_GROUP_PROBLEM | PSC_GROUP_CHECK | PSC_GROUP_PLAN},
    {"fits_uniform", .kind = PSC_SETTING_SWITCH},
    {"known_storage", .kind = PSC_SETTING_SWITCH},
    {"shared_start", .kind = PSC_SETTING_SWITCH},
    {"own_starts", .kind = PSC_SETTING_SWITCH},
    {"budget_seconds", .kind = PSC_SETTING_WHOLE},
    {"ranks_wells", .kind = PSC_SETTING_SWITCH},
    {"ranks_for_forecast", .kind = PSC_SETTING_SWITCH},
};

const size_t psc_setting_count = PSC_COUNT(psc_setting_table);
