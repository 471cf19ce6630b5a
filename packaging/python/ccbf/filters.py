"""The package that holds what `ccbf.load` has generated. It lies in the user's cache, so that
another process can import a filter's module in order to unpickle the filter."""
import os

from ._program import choose_compiler

__path__ = [os.path.abspath(os.path.join(
    os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "ccbf", "filters"))]

choose_compiler()
