# The analysers behind docs/review.md.
INTEGRATION_PACKAGES += cppcheck frama-c-base
