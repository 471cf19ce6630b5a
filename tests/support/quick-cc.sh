#!/bin/sh
# A $CC for tests of ccbf's own code, where optimising the filter would take most of the time.
exec clang "$@" -O0
