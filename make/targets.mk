# Other processors and compilers, and what `generate --with` writes.
BOARD_PACKAGES = gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm
INTEGRATION_PACKAGES += $(BOARD_PACKAGES) gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf \
    gcc-mingw-w64-x86-64-win32 cmake arduino-builder arduino-core-avr gcc-avr avr-libc simavr

.PHONY: cortex-m

cortex-m: ## print flash, stack and instructions a step on a Cortex-M4F under QEMU
	@$(NEED) $(BUILD_PACKAGES) $(BOARD_PACKAGES) python3-numpy python3-yaml
	@$(MAKE) -s $(PARALLEL) all
	@CCBF_BUILD=$(BUILD) $(PYTHON) tests/support/cortex_m.py
