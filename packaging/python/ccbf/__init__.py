"""Safety filters, generated from a spec.

    safety = ccbf.load("rover.yaml").Filter()
    u, status = safety.step(t, x, u_nominal)

`ccbf.gym` puts a filter between an agent and a Gymnasium environment.
"""
import importlib
from typing import TYPE_CHECKING

from ._loading import FilterModule, Spec, SpecError, SpecWarning, load

__all__ = ["FilterModule", "Spec", "SpecError", "SpecWarning", "load"]

if TYPE_CHECKING:
    from . import gym as gym  # noqa: F401
else:
    def __getattr__(name):
        if name == "gym":  # It needs Gymnasium, which the rest does not.
            return importlib.import_module(".gym", __name__)
        raise AttributeError(f"module 'ccbf' has no attribute {name!r}")
