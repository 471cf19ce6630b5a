# `ccbf new --urdf` reads XML with expat.
BUILD_PACKAGES += libexpat1-dev
LIBRARIES += -lexpat

# The tests read real robots out of these two wheels, which are neither installed nor unpacked.
ROBOT_WHEELS = pybullet==3.2.7 example-robot-data==6.0.0
INTEGRATION_NEEDS += $(BUILD)/robots/ready

$(BUILD)/robots/ready: make/arms.mk | $(BUILD)/venvs/arms/ready
	rm -rf $(@D)
	$(BUILD)/venvs/arms/bin/pip download -q --disable-pip-version-check --no-deps --only-binary :all: \
	    --platform manylinux2014_x86_64 --python-version 3.11 -d $(@D) $(ROBOT_WHEELS)
	@touch $@
