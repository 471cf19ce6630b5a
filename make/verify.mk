# Arb gives `ccbf verify` its elementary functions. From version 3 on it is a part of FLINT.
FLINT_HAS_ARB := $(shell $(CC) $(CPPFLAGS) -E -include flint/arb.h -x c /dev/null >/dev/null 2>&1 && echo yes)
BUILD_PACKAGES += libflint-dev $(if $(filter 12.%,$(file </etc/debian_version)),libflint-arb-dev)
LIBRARIES += $(if $(FLINT_HAS_ARB),,-lflint-arb) -lflint -lgmp
TEST_PACKAGES += python3-mpmath
