# The Python package. `pip install .` needs none of this: see pyproject.toml.
WHEEL_PACKAGES = python3-venv binutils
INTEGRATION_PACKAGES += $(WHEEL_PACKAGES) git
INTEGRATION_NEEDS += $(BUILD)/wheel-tools/ready

.PHONY: wheel

$(BUILD)/wheel-tools/ready: packaging/python/wheel-tools.txt
	rm -rf $(@D)
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install -q --disable-pip-version-check --no-compile -r $<
	@touch $@

wheel: ## build a self-contained Python wheel in build/wheel
	@$(NEED) $(BUILD_PACKAGES) $(WHEEL_PACKAGES)
	@$(MAKE) -s $(PARALLEL) all $(BUILD)/wheel-tools/ready
	@sh packaging/python/wheel.sh $(BUILD)
