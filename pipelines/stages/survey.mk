# The user's tables.
tables = $(call flag,--observations,OBSERVATIONS) $(call flag,--wells,WELLS) \
  $(call flag,--pumping,PUMPING) $(call flag,--per-decade,PER_DECADE) $(call flags,--hold-out,HOLD_OUT) \
  $(call flag,--hold-out-share,HOLD_OUT_SHARE) $(if $(call on,FINITE_WELLS),--finite-wells)
survey := OBSERVATIONS WELLS PUMPING
