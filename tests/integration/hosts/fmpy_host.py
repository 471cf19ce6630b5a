"""Drives an FMU with FMPy: fmpy_host.py FUNCTION FMU [ARGUMENT...] prints the result as JSON."""
import ctypes
import json
import math
import sys

import fmpy
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Slave, fmi2CallbackFunctions, fmi2CallbackLoggerTYPE
from fmpy.logging import addLoggerProxy
from fmpy.validation import validate_fmu


class Unit:
    """Variables by name."""

    def __init__(self, path, start=0.0, guid=None):
        description = fmpy.read_model_description(path)
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.log, self.callbacks = [], fmi2CallbackFunctions()
        self.callbacks.logger = fmi2CallbackLoggerTYPE(
            lambda *arguments: self.log.append(arguments[-1].decode()))
        addLoggerProxy(ctypes.byref(self.callbacks))
        self.fmu = FMU2Slave(guid=guid or description.guid,
                             unzipDirectory=fmpy.extract(path, f"{path}-{id(self)}"),
                             modelIdentifier=description.coSimulation.modelIdentifier)
        self.fmu.instantiate(callbacks=self.callbacks)
        self.fmu.setupExperiment(startTime=start)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def __getitem__(self, name):
        variable = self.variables[name]
        return getattr(self.fmu, f"get{variable.type}")([variable.valueReference])[0]

    def set(self, values):
        for name, value in values.items():
            variable = self.variables[name]
            getattr(self.fmu, f"set{variable.type}")([variable.valueReference], [value])


def starts(path):
    """Validates the FMU, and checks that each start value in the XML is the binary's."""
    assert validate_fmu(path) == []
    unit = Unit(path)
    for name, variable in unit.variables.items():
        if variable.start is not None:
            assert unit[name] == json.loads(variable.start), name
    return {name: unit[name] for name, variable in unit.variables.items()
            if variable.causality == "output"}


def closed_loop(path, steps, parts):
    """As tests/support/hosts.py does it in C, with `parts` host steps to a period."""
    unit, parts = Unit(path), int(parts)
    delayed = "in_flight_given" in unit.variables
    x, sent, rows, now = [0.0, 0.0, 0.0], [[0.0, 0.0]] * (3 if delayed else 0), [], 0.0
    unit.set({"nominal.a": 2, "nominal.w": 0.5})
    for step in range(int(steps)):
        if step == 20:
            unit.set({"side": 0.75})
        if step == 30:
            unit.set({"posts[2].at": 2.5, "posts[2].gap": 0.25, "posts[2].active": True})
        if step == 60 and delayed:
            sent = [[0.5, 0.25], [-1.0, 0.0], [0.0, -0.5]]
            for k, (a, w) in enumerate(sent, 1):
                unit.set({f"in_flight[{k}].a": a, f"in_flight[{k}].w": w})
        if delayed:
            unit.set({"in_flight_given": step == 60})
        if step == 100:
            unit = moved_to_a_new_unit(path, unit, now)
        if step == 200:
            x[0] -= 1
        unit.set({"x": math.nan if step == 80 else x[0], "v": x[1], "y": x[2]})
        held = []
        for _ in range(parts):
            unit.fmu.doStep(now, 0.02 / parts)
            now += 0.02 / parts
            held.append([unit["a"], unit["w"], unit["status"], unit["info.H"],
                         delayed and unit["info.surprised"]])
            unit.set({"x": 99})  # between samples, so it must not count
        assert held == held[:1] * parts and unit.log == []
        rows.append(held[0])
        (a, w), *sent = *sent, held[0][:2]
        x = [x[0] + 0.02 * (x[1] + 0.01 * a), x[1] + 0.02 * a, x[2] + 0.02 * w]
    return rows


def moved_to_a_new_unit(path, unit, now):
    """After a step that is rolled back."""
    saved = unit.fmu.getFMUstate()
    unit.set({"wall": 0.1})
    unit.fmu.doStep(now, 0.02)
    unit.fmu.setFMUstate(saved)
    unit.fmu.freeFMUstate(saved)
    data = unit.fmu.serializeFMUstate(unit.fmu.getFMUstate())
    other = Unit(path)
    other.fmu.setFMUstate(other.fmu.deSerializeFMUstate(data))
    return other


def sample_times(path, length):
    """The unit's output is its `t`. The host starts at 5 s and takes 40 steps of one length."""
    unit, times = Unit(path, start=5.0), []
    unit.set({"nominal.u": 100})
    for step in range(40):
        unit.fmu.doStep(5 + step * float(length), float(length))
        times.append(unit["u"])
    return times, unit.log


def refusals(path):
    unit = Unit(path)
    fmu, reference = unit.fmu, {name: each.valueReference for name, each in unit.variables.items()}
    data = fmu.serializeFMUstate(fmu.getFMUstate())
    for call in (lambda: unit.set({"a": 1}),
                 lambda: fmu.setReal([reference["x"], reference["y"] + 1], [1, 1]),
                 lambda: fmu.getReal([2**32 - 1]),
                 lambda: fmu.getInteger([reference["x"]]),
                 lambda: fmu.doStep(0, math.nan),
                 lambda: fmu.doStep(0, -1),
                 lambda: fmu.doStep(1, 0.02),
                 lambda: fmu.deSerializeFMUstate(data[:-1]),
                 lambda: fmu.deSerializeFMUstate(b"?" + data[1:])):
        try:
            call()
            unit.log.append("accepted")
        except FMICallException:
            assert fmu.serializeFMUstate(fmu.getFMUstate()) == data
    try:
        Unit(path, guid="another")
    except Exception as error:
        unit.log.append(str(error))
    return unit.log


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
