# The cost of reading long records, for docs/performance.md.
.PHONY: loggers-week
loggers-week: all
	@BUILD=$(BUILD) tests/bench/loggers.sh
