# The tests. pytest runs them all, the linters and the unit tests in C among them.
TEST_PACKAGES += check pkg-config clang clang-format clang-tidy flake8 mypy python3-pytest \
    python3-pytest-xdist python3-numpy python3-sympy python3-yaml
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
UNIT_OBJECTS = $(patsubst %,$(BUILD)/objects/%.o,$(wildcard tests/unit/*.c))

.PHONY: test test-programs format

test: ## run every test and linter; TESTS='tests/controller/guard -k float' picks some
	@$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) -s test-programs
	@CCBF_BUILD=$(BUILD) $(PYTHON) -m pytest -n $(JOBS) $(TESTS)

test-programs:
	$(MAKE) $(PARALLEL) WERROR=-Werror all
	$(MAKE) $(PARALLEL) WERROR=-Werror BUILD=$(BUILD)/sanitized SANITIZE='$(SANITIZERS)' \
	    CFLAGS='-O1 -g' CXXFLAGS=-O0 all $(BUILD)/sanitized/unit-tests

$(BUILD)/unit-tests: $(UNIT_OBJECTS) $(LIBRARY_OBJECTS)
	$(CXX) $(SANITIZE) $(LDFLAGS) -o $@ $^ $(LIBRARIES) $$(pkg-config --libs check)

format: ## lay out all C and C++ as the tests require
	find generator templates tests bench -name '*.[ch]' -o -name '*.cpp' | xargs clang-format -i

-include $(UNIT_OBJECTS:.o=.d)
