# The two suites. pytest runs both, with the linters and the unit tests in C among the tests.
#
# A file in make/ says what its tests need by adding to these:
#   TEST_PACKAGES          Debian packages for the core suite: host compilers and Python only
#   INTEGRATION_PACKAGES   Debian packages for tests/integration
#   INTEGRATION_NEEDS      targets to make before those tests run
# Each tests/integration/requirements/NAME.txt becomes the virtual environment build/venvs/NAME.
TEST_PACKAGES += check pkg-config binutils time clang libclang-rt-dev clang-format clang-tidy \
    flake8 mypy python3-pytest python3-pytest-xdist python3-numpy python3-sympy python3-yaml
REQUIREMENTS = $(wildcard tests/integration/requirements/*.txt)
INTEGRATION_PACKAGES += python3-venv
INTEGRATION_NEEDS += $(REQUIREMENTS:tests/integration/requirements/%.txt=$(BUILD)/venvs/%/ready)
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
UNIT_OBJECTS = $(patsubst %,$(BUILD)/objects/%.o,$(wildcard tests/unit/*.c))
PYTEST = CCBF_BUILD=$(BUILD) $(PYTHON) -m pytest -n $(JOBS)

.PHONY: test test-integration test-programs format

test: ## run the core tests and the linters; TESTS='tests/controller/guard -k float' picks some
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) -s test-programs
	@$(PYTEST) $(TESTS)

test-integration: ## run the long tests, and those that need cross compilers, emulators or a browser
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES) $(INTEGRATION_PACKAGES)
	@$(MAKE) -s test-programs $(INTEGRATION_NEEDS)
	@$(PYTEST) --integration $(TESTS)

$(BUILD)/venvs/%/ready: tests/integration/requirements/%.txt
	@echo "Installing $< from PyPI into $(@D)"
	rm -rf $(@D)
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install -q --disable-pip-version-check --no-compile -r $<
	@touch $@

# clang builds the sanitized program in a fifth of the time that gcc takes.
test-programs:
	$(MAKE) $(PARALLEL) WERROR=-Werror all
	$(MAKE) $(PARALLEL) WERROR=-Werror BUILD=$(BUILD)/sanitized SANITIZE='$(SANITIZERS)' \
	    CC=clang CXX=clang++ CFLAGS='-O0 -gline-tables-only' CXXFLAGS=-O0 \
	    all $(BUILD)/sanitized/unit-tests

# Every run of ccbf spends its first moments in these loops over the templates' bytes. And with
# no optimisation, the sanitizers' frames for the parser's deepest recursion would not fit the stack.
HOT_SOURCES = base/text base/map emit/template emit/template_names emit/identifiers \
    spec/expression model/scope
$(HOT_SOURCES:%=$(BUILD)/objects/generator/%.c.o): override CFLAGS += $(if $(SANITIZE),-O2)

$(BUILD)/unit-tests: $(UNIT_OBJECTS) $(LIBRARY_OBJECTS)
	$(CXX) $(SANITIZE) $(LDFLAGS) -o $@ $^ $(LIBRARIES) $$(pkg-config --libs check)

format: ## lay out all C and C++ as the tests require
	find generator templates tests bench -name '*.[ch]' -o -name '*.cpp' | xargs clang-format -i

-include $(UNIT_OBJECTS:.o=.d)
