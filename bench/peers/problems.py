"""The problems that all contenders solve. The peers' models are written out by hand, so a change
to a spec or a default shows as a disagreement."""
import math
from functools import cache

import numpy as np

from built import Built
from cases import LAYOUTS, crowded_bicycle, read_case
from toolchain import Failure

NX, NU = 5, 2
INPUT_LIMITS = np.array([math.pi / 2, 0.5])
BICYCLE_COSTS, FIELD_COSTS = np.array([1.0, 30.0]), np.array([1.0, 10.0])
FIELD_OBSTACLES, FIELD_LAYOUTS = 5, 20
FIELD_RATE = 3  # both the lift and the slope of alpha
FILTER_RATE, LARGEST_WEIGHT_CHANGE = 50, 0.25

HEADER = """#include <stddef.h>
enum {{ NX = {nx}, NU = {nu}, NC = {rows}, QP_ROWS = {qp_rows} }};
#define SOLVE_IN_C {solve_in_c:d}
#define PERIOD {period!r}
#define FILTER_SHARE {share!r}
#define LARGEST_WEIGHT_CHANGE {change!r}
#define INPUT_SCALES ((const double[]){{{scales}}})
#define PARAMETERS ((const double[]){{{parameters}}})
int law(const double **arguments, double **results, long long *iw, double *w, int memory);
int pose(const double **arguments, double **results, long long *iw, double *w, int memory);
"""


@cache
def bicycle(tools, obstacles):
    return Built(tools, crowded_bicycle(obstacles))


@cache
def field(tools):
    """ecbf on the obstacle field. Its table has no spare slot, as the peers' have none."""
    case = read_case("obstacle_field")
    table = {**case.spec["tables"]["obstacles"], "capacity": FIELD_OBSTACLES}
    return Built(tools, case.changed(
        "peers", backup=None, tables={"obstacles": table},
        controller={"method": "ecbf", "lift": FIELD_RATE, "alpha": f"{FIELD_RATE}*H"}),
        LAYOUTS, FIELD_LAYOUTS)


def peer_header(ours, qp_rows, costs, solve_in_c):
    """peer.h, for the peer of one of ccbf's filters."""
    return HEADER.format(
        nx=NX, nu=NU, rows=ours.recording.per_row("h").shape[1], qp_rows=qp_rows,
        solve_in_c=solve_in_c, period=ours.period, change=LARGEST_WEIGHT_CHANGE,
        share=1 - math.exp(-FILTER_RATE * ours.period), scales=", ".join(map(str, costs**-0.5)),
        parameters=", ".join(map(str, ours.case.spec["parameters"].values())))


def changed_steps(recording):
    return np.any(recording.inputs != recording.nominal, axis=1)


def require_agreement(label, theirs, ours, tolerance):
    """Returns the largest difference, relative for values above 1."""
    difference = np.max(np.abs(theirs - ours) / np.maximum(1, np.abs(ours)))
    if not difference <= tolerance:
        raise Failure(f"{label} differs from ccbf by {difference:.1e}, more than {tolerance:.0e}")
    return difference
