# libFuzzer under ASan and UBSan. A failing input is saved in build/fuzz/findings; once the fault
# is mended, move it to tests/fuzz/cases, which the tests replay and later runs start from.
FUZZ_PACKAGES = clang libclang-rt-dev
FUZZ_SECONDS ?= 600
FUZZERS = spec expression
FUZZ = $(BUILD)/fuzz
COVERAGE = -fsanitize=fuzzer-no-link -fsanitize-coverage-ignorelist=tests/fuzz/uncounted.txt

.PHONY: fuzz

# The spec reader gets two thirds of the time.
fuzz: ## fuzz the spec reader and the expression parser for FUZZ_SECONDS (600) on one core
	@$(NEED) $(BUILD_PACKAGES) $(FUZZ_PACKAGES)
	@$(MAKE) -s $(PARALLEL) BUILD=$(FUZZ) CC=clang CXX=clang++ CFLAGS='-O1 -g' CXXFLAGS=-O0 \
	    SANITIZE='$(SANITIZERS) $(COVERAGE)' $(FUZZERS:%=$(FUZZ)/fuzz-%)
	@mkdir -p $(FUZZ)/findings $(FUZZERS:%=$(FUZZ)/corpus/%)
	@$(call RUN_FUZZER,spec,2,4096) tests/fuzz/cases tests/format1
	@$(call RUN_FUZZER,expression,1,256) tests/fuzz/expressions

RUN_FUZZER = LSAN_OPTIONS=suppressions=tests/leaks.supp:print_suppressions=0 \
    ASAN_OPTIONS=malloc_context_size=4 $(FUZZ)/fuzz-$(1) -max_len=$(3) \
    -max_total_time=$$((($(FUZZ_SECONDS) * $(2) + 2) / 3)) -timeout=30 -malloc_limit_mb=256 \
    -verbosity=0 -print_funcs=0 -print_final_stats=1 -dict=tests/fuzz/words.dict \
    -artifact_prefix=$(FUZZ)/findings/$(1)- $(FUZZ)/corpus/$(1)

FRONT_END = $(filter %/embedded.o %/run/starts.c.o $(foreach stage,base spec model advice symbolic emit,\
    $(BUILD)/objects/generator/$(stage)/%),$(OBJECTS))

.PRECIOUS: $(BUILD)/objects/tests/fuzz/%.c.o
$(BUILD)/fuzz-%: $(BUILD)/objects/tests/fuzz/%.c.o $(BUILD)/objects/tests/fuzz/trial.c.o \
    $(FRONT_END)
	$(CXX) $(SANITIZE) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LIBRARIES)

-include $(wildcard $(BUILD)/objects/tests/fuzz/*.d)
