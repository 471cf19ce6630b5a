# Arb gives `ccbf verify` its elementary functions. From version 3 on it is a part of FLINT. Before
# that it is a library of its own: libflint-arb on Debian and Ubuntu, and libarb elsewhere.
BUILD_PACKAGES += libflint-dev /usr/include/flint/arb.h=libflint-arb-dev
links_arb = echo 'void arb_exp(void); int main(void) { arb_exp(); }' | \
    $(CC) $(LDFLAGS) -x c - -o /dev/null $1 -lflint -lgmp 2>/dev/null
ARB_LIBRARY = $(shell for name in '' -lflint-arb -larb; do \
    $(call links_arb,$$name) && printf %s "$$name" && break; done)
LIBRARIES += $(ARB_LIBRARY) -lflint -lgmp
TEST_PACKAGES += python3-mpmath
