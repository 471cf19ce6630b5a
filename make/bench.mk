# The benchmarks; docs/performance.md explains them. ARGS=--help lists the options.
BENCH_PACKAGES = binutils valgrind time python3-numpy python3-yaml
TEST_PACKAGES += $(BENCH_PACKAGES)
BENCH_OPTIONS = --ccbf $(BUILD)/ccbf --work $(BUILD)/bench $(ARGS)

.PHONY: bench

bench: ## time every spec and method; ARGS='--spec bicycle --method adaptive' picks one
	@$(NEED) $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PYTHON) bench/own.py $(BENCH_OPTIONS)
