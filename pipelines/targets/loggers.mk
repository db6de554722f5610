# The cost of reading long records, for docs/loggers.md.
.PHONY: loggers-week
loggers-week: all
	@BUILD=$(BUILD) tests/bench/loggers.sh
