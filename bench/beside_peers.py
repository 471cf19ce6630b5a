"""ccbf beside CasADi, DAQP, cbfpy and mink: `make bench-peers`."""
import argparse
from importlib.metadata import version
from pathlib import Path

from peers.arm import measure_arm
from peers.compiled import measure_adaptive, measure_ecbf
from peers.from_python import measure_batches, measure_python
from report import add_options, publish

PARTS = {"adaptive": measure_adaptive, "ecbf": measure_ecbf, "python": measure_python,
         "batches": measure_batches, "arm": measure_arm}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daqp", type=Path, required=True, help="DAQP's unpacked source release")
    parser.add_argument("--robots", type=Path, required=True, help="the wheel with the Panda")
    add_options(parser, PARTS)
    options = parser.parse_args()
    versions = ", ".join([*(f"{name} {version(name)}" for name in
                            ("casadi", "cbfpy", "jax", "qpax", "elastiqp", "mink", "mujoco")),
                          options.daqp.name.replace("-", " ")])
    publish(options, PARTS, f"`make bench-peers`, with {versions},", "peers: ")


if __name__ == "__main__":
    main()
