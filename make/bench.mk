# The benchmarks; docs/performance.md explains them. ARGS=--help lists the options.
BENCH_PACKAGES = binutils valgrind time python3-numpy python3-yaml
INTEGRATION_PACKAGES += $(BENCH_PACKAGES)
BENCH_OPTIONS = --ccbf $(BUILD)/ccbf --work $(BUILD)/bench $(ARGS)

.PHONY: bench bench-uncertainty bench-peers bench-docs

bench: ## time the methods and the guard; ARGS='--spec bicycle --method adaptive' picks one
	@$(NEED) $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PYTHON) bench/own.py $(BENCH_OPTIONS)

bench-uncertainty: ## run the guarded specs against their declared errors, for docs/uncertainty.md
	@$(NEED) $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PYTHON) bench/uncertain.py $(BENCH_OPTIONS)

# The peers live in a throwaway environment. DAQP's source is unpacked for the contenders in C, and
# the Panda is read out of a wheel.
PEERS = $(BUILD)/peers
DAQP_VERSION = 0.11.0
# What cbfpy recommends for a CPU. JAX reads these when it is imported, which mink's solvers do too.
PEER_SETTINGS = JAX_ENABLE_X64=1 JAX_PLATFORMS=cpu OPENBLAS_NUM_THREADS=1 \
    XLA_FLAGS=--xla_cpu_multi_thread_eigen=false
PANDA_WHEEL = $(filter pybullet==%,$(ROBOT_WHEELS))

$(PEERS)/ready: bench/peers/requirements.txt make/bench.mk
	@$(NEED) python3-venv
	rm -rf $(PEERS)
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install -q -r $<
	$(PEERS)/bin/pip download -q --no-deps --no-binary daqp -d $(PEERS) daqp==$(DAQP_VERSION)
	$(PEERS)/bin/pip download -q --no-deps --only-binary :all: --platform manylinux2014_x86_64 \
	    --python-version 3.11 -d $(PEERS) $(PANDA_WHEEL)
	tar -x -C $(PEERS) -f $(PEERS)/daqp-$(DAQP_VERSION).tar.gz
	@touch $@

bench-peers: $(PEERS)/ready ## time ccbf beside CasADi, DAQP, cbfpy and mink, which it installs from PyPI
	@$(NEED) $(BUILD_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all
	@$(PEER_SETTINGS) $(PEERS)/bin/python bench/beside_peers.py \
	    --daqp $(PEERS)/daqp-$(DAQP_VERSION) --robots $(PEERS)/pybullet-*.whl $(BENCH_OPTIONS)

bench-docs: ## run both benchmarks and put their tables in docs/performance.md
	@$(MAKE) -s bench ARGS='--write docs/performance.md $(ARGS)'
	@$(MAKE) -s bench-peers ARGS='--write docs/performance.md'
