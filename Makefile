# `make` builds build/ccbf and installs nothing. `make help` lists the other targets; each file
# in make/ holds those of one job.
BUILD ?= build
CFLAGS ?= -O2
CXXFLAGS ?= -O2
WARNINGS = -Wall -Wextra -Wshadow $(WERROR)
INCLUDES = -Igenerator -Itemplates -D_GNU_SOURCE
LIBRARIES = -lginac -lcln -lyaml -ldl -lm -pthread
PYTHON ?= /usr/bin/python3
JOBS := $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

C_SOURCES := $(shell find generator -name "*.c" | LC_ALL=C sort)
CXX_SOURCES := $(wildcard generator/symbolic/ginac/*.cpp)
TEMPLATES := $(shell find templates -type f ! -name README.md ! -name '.*' ! -name '*.pyc' | LC_ALL=C sort)
OBJECTS = $(patsubst %,$(BUILD)/objects/%.o,$(C_SOURCES) $(CXX_SOURCES) embedded)
LIBRARY_OBJECTS = $(filter-out %/cli/main.c.o,$(OBJECTS))

# Debian packages. make/test.mk says how a file in make/ adds those that its tests need.
BUILD_PACKAGES = gcc g++ libc6-dev libginac-dev libyaml-dev
NEED = sh make/install-missing.sh

.PHONY: all help demo generated clean
.DELETE_ON_ERROR:

all: $(BUILD)/ccbf ## build build/ccbf

$(BUILD)/ccbf: $(OBJECTS)
	$(CXX) $(SANITIZE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/objects/%.c.o: %.c
	@mkdir -p $(@D)
	$(CC) -std=c11 $(INCLUDES) $(WARNINGS) $(SANITIZE) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/objects/%.cpp.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 $(INCLUDES) $(WARNINGS) $(SANITIZE) $(CPPFLAGS) $(CXXFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/objects/embedded.o: generator/emit/embed.sh generator/emit/embedded.h $(TEMPLATES)
	@mkdir -p $(@D)
	@sh $< $(TEMPLATES) > $(BUILD)/embedded.c
	$(CC) -std=c11 $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -c -o $@ $(BUILD)/embedded.c

demo: ## generate, compile and simulate the bicycle
	@$(NEED) $(BUILD_PACKAGES)
	@echo "building $(BUILD)/ccbf"
	@$(MAKE) -s $(PARALLEL) all
	$(BUILD)/ccbf generate specs/bicycle.yaml -o $(BUILD)/demo
	$(CC) -std=c99 -O2 -Wall -Wextra -c -o $(BUILD)/demo/bicycle.o $(BUILD)/demo/bicycle.c
	$(BUILD)/ccbf simulate specs/bicycle.yaml --csv $(BUILD)/demo/bicycle.csv
	@echo "The filter is $(BUILD)/demo/bicycle.h and bicycle.c; the run is in $(BUILD)/demo/bicycle.csv."

generated: all ## refresh the committed output in generated/
	for name in bicycle oscillator; do $(BUILD)/ccbf generate specs/$$name.yaml -o generated || exit; done

clean: ## remove build/
	rm -rf $(BUILD)

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile make/*.mk | awk -F'|' '{printf "make %-17s %s\n", $$1, $$2}'

include $(sort $(wildcard make/*.mk))
-include $(OBJECTS:.o=.d)
