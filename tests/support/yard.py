"""One spec whose tables and parameters can pose most problems, so that few filters are compiled."""
import functools
import tempfile

import pytest

from loaded import Filter

METHODS = ["adaptive", "static", "ecbf", "hocbf"]
EVERY_FILTER = pytest.mark.parametrize("method, real", [(method, real) for method in METHODS
                                                        for real in ("double", "float")])
ROUNDING = {"double": 2.0**-52, "float": 2.0**-23}
WEIGHT, LIFT = 10, 2
HALF_SPACE = {"columns": ["nx", "ny", "ns", "offset"], "capacity": 3}
# A third of the compile time of the full checks, and an index out of range still stops the test.
QUICK = ("-O0", "-fsanitize=bounds-strict", "-fno-sanitize-recover=all")
FOLDER = tempfile.TemporaryDirectory()


def yard_spec(method, soft=False, **settings):
    """x, y and the speed s each have an input; p is the integral of s. No row is active at first.
    The rows: walls 0 to 2, then a stop, a disc and a band, then the soft wishes."""
    parameters = {"wind": 0, "drag": 0, "rate": 1, "sharpness": 100, "kappa": 0.001, "pull": 1}
    inputs = {}
    for name in "uva":
        parameters.update({f"{name}_low": -1, f"{name}_high": 1, f"{name}_cost": 1})
        inputs[name] = {"min": f"{name}_low", "max": f"{name}_high", "cost": f"{name}_cost"}
    inside = "nx*x + ny*y + ns*s <= offset"
    spec = {"name": "yard", "period": 0.01, "parameters": parameters,
            "states": ["x", "y", "s", "p"], "inputs": inputs,
            "dynamics": {"x": "wind + u", "y": "v", "s": "a - drag*s*abs(s)", "p": "s"},
            "tables": {"walls": HALF_SPACE, "stops": {"columns": ["at"], "capacity": 1},
                       "discs": {"columns": ["cx", "cy", "r"], "capacity": 1},
                       "bands": {"columns": ["half"], "capacity": 1}},
            "constraints": {"wall": {"for_each": "walls", "keep": inside},
                            "stop": {"for_each": "stops", "keep": "p <= at", "braking": 0.5},
                            "disc": {"for_each": "discs", "keep": "hypot(x - cx, y - cy) >= r"},
                            "band": {"for_each": "bands", "keep": "abs(x) <= half"}},
            "controller": {"method": method, "alpha": "rate*H", "barrier": "sharpness",
                           "viability_weight": "kappa", "gain": "pull", **settings}}
    if soft:
        spec["tables"]["wishes"] = dict(HALF_SPACE)
        spec["constraints"]["wish"] = {"for_each": "wishes", "keep": inside, "soft": True}
    return spec


@functools.cache
def compiled(method, real, **settings):
    return Filter(FOLDER.name, yard_spec(method, **settings), real=real, flags=QUICK)


def yard(method, real="double", **settings):
    """A filter with a new controller."""
    loaded = compiled(method, real, **settings)
    loaded.controller = type(loaded.controller)()
    loaded.init()
    return loaded


def place(loaded, **tables):
    """Sets tables to the given rows, and switches their other slots off."""
    for name, rows in tables.items():
        slots = getattr(loaded.controller.tables, name)
        for slot, entry in enumerate(slots):
            entry.active = 0
            if slot < len(rows):
                slots[slot] = type(entry)(*rows[slot], 1)
    return loaded


def adjust(loaded, **parameters):
    for name, value in parameters.items():
        assert hasattr(loaded.controller.params, name)
        setattr(loaded.controller.params, name, value)
    return loaded


def set_limits(loaded, low, high, cost=(1, 1, 1)):
    for name, *values in zip("uva", low, high, cost):
        adjust(loaded, **dict(zip((f"{name}_low", f"{name}_high", f"{name}_cost"), values)))


def lasting_state(loaded):
    """The bytes of everything in the controller but its scratch."""
    return [bytes(getattr(loaded.controller, field)) for field, _ in loaded.controller._fields_
            if field != "work"]


def move(state, u, wind=0, period=0.01):
    """The exact motion over a period, without drag."""
    x, y, s, p = state
    return [x + period*(wind + u[0]), y + period*u[1], s + period*u[2],
            p + period*s + period**2*u[2]/2]
