# The benchmarks; docs/performance.md explains them. ARGS=--help lists the options.
BENCH_PACKAGES = binutils valgrind time python3-numpy python3-yaml
INTEGRATION_PACKAGES += $(BENCH_PACKAGES)
BENCH_OPTIONS = --ccbf $(BUILD)/ccbf --work $(BUILD)/bench $(ARGS)

.PHONY: bench bench-uncertainty bench-peers bench-docs

bench: ## time every spec and method; ARGS='--spec bicycle --method adaptive' picks one
	@$(NEED) $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PYTHON) bench/own.py $(BENCH_OPTIONS)

bench-uncertainty: ## run the guarded specs against their declared errors, for docs/uncertainty.md
	@$(NEED) $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PYTHON) bench/uncertain.py $(BENCH_OPTIONS)

# The peers live in a throwaway environment. DAQP is unpacked, not installed: its C is what runs.
PEERS = $(BUILD)/peers
DAQP_VERSION = 0.11.0

$(PEERS)/ready: bench/peers/requirements.txt make/bench.mk
	@$(NEED) python3-venv
	rm -rf $(PEERS)
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install -q -r $<
	$(PEERS)/bin/pip download -q --no-deps --no-binary daqp -d $(PEERS) daqp==$(DAQP_VERSION)
	tar -x -C $(PEERS) -f $(PEERS)/daqp-$(DAQP_VERSION).tar.gz
	@touch $@

bench-peers: $(PEERS)/ready ## time ccbf beside CasADi, DAQP and cbfpy, which it installs from PyPI
	@$(NEED) $(BUILD_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PEERS)/bin/python bench/beside_peers.py --daqp $(PEERS)/daqp-$(DAQP_VERSION) $(BENCH_OPTIONS)

bench-docs: ## run both benchmarks and put their tables in docs/performance.md
	@$(MAKE) -s bench ARGS='--write docs/performance.md $(ARGS)'
	@$(MAKE) -s bench-peers ARGS='--write docs/performance.md'
