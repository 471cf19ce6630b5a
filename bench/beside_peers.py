"""ccbf beside CasADi, DAQP and cbfpy: `make bench-peers`."""
import argparse
from importlib.metadata import version
from pathlib import Path

from peers.compiled import measure_adaptive, measure_ecbf
from peers.from_python import measure_python
from report import add_options, publish

PARTS = {"adaptive": measure_adaptive, "ecbf": measure_ecbf, "python": measure_python}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daqp", type=Path, required=True, help="DAQP's unpacked source release")
    add_options(parser, PARTS)
    options = parser.parse_args()
    versions = ", ".join([*(f"{name} {version(name)}" for name in
                            ("casadi", "cbfpy", "jax", "qpax", "elastiqp")),
                          options.daqp.name.replace("-", " ")])
    publish(options, PARTS, f"`make bench-peers`, with {versions},", "peers: ")


if __name__ == "__main__":
    main()
