# The paper's two case studies, and the reports' tests.
INTEGRATION_PACKAGES += chromium fonts-dejavu-core

.PHONY: paper paper-search

paper: ## run the paper's studies: reports in build/paper, and the table in docs/paper.md
	@$(NEED) $(BUILD_PACKAGES) python3
	@$(MAKE) -s $(PARALLEL) all
	$(PYTHON) bench/paper.py $(BUILD)

paper-search: ## search for settings that make the paper's printed law clean on the bicycle
	@$(NEED) $(BUILD_PACKAGES) python3
	@$(MAKE) -s $(PARALLEL) $(BUILD)/paper-search
	$(PYTHON) bench/paper.py $(BUILD) --search

$(BUILD)/paper-search: $(BUILD)/objects/bench/paper_search.c.o $(LIBRARY_OBJECTS)
	$(CXX) $(SANITIZE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

-include $(BUILD)/objects/bench/paper_search.c.d
