# The table in docs/tuning.md. ARGS=--help lists the options.
GUARDS = $(BUILD)/guards

.PHONY: bench-guards

$(GUARDS)/ready: bench/problems/requirements.txt
	@$(NEED) python3-venv
	rm -rf $(GUARDS)
	$(PYTHON) -m venv $(GUARDS)
	$(GUARDS)/bin/pip install -q -r $<
	@touch $@

bench-guards: $(GUARDS)/ready ## run tune --guard on bench/problems, beside hj-reachability from PyPI
	@$(NEED) $(BUILD_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(GUARDS)/bin/python bench/guards.py $(BENCH_OPTIONS)
