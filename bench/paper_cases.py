"""The runs of `make paper`, and what Black and Panagou published for each."""
from collections import namedtuple

# `name` is also that of the report. `settings` is for the table; `changes` go to --set.
Case = namedtuple("Case", "name spec controller settings changes published")

# The largest |x| in the runs recorded in the authors' repository, by gamma.
AUTHORS_PEAKS = {0.01: 0.3992, 0.1: 0.9356, 1: 1.5144}
NOT_PUBLISHED = "-"

# Parameters for the settings that the paper leaves open, and the ranges that are searched.
CONSTRAINTS = ["obstacle", "reach", "speed", "slip"]
OPEN_RANGES = {"w_obstacle": (0.1, 45), "w_reach": (0.1, 45), "w_speed": (0.05, 20),
               "w_slip": (0.05, 20), **{f"q_{name}": (0.001, 1000) for name in CONSTRAINTS},
               "P": (0.1, 100), "s": (0.01, 1000), "rate": (0.1, 300), "cost_a": (0.01, 300)}
UNLIFTED = ["controller={lift: none, gain: P, barrier: s, filter_rate: rate}",
            "inputs.a.cost=cost_a",
            "constraints.reach={keep: distance_sq <= 0.1^2 + 4^2*(1 - t/deadline)^2}",
            *(f"constraints.{name}.weight=w_{name}" for name in CONSTRAINTS),
            *(f"constraints.{name}.weight_cost=q_{name}" for name in CONSTRAINTS)]
PRINTED = [*UNLIFTED, "controller.viability_weight=1", "controller.smoothing=0",
           "controller.clearance=0"]

# `found` is the best that `make paper-search` gives.
Search = namedtuple("Search", "name settings changes ranges found")
SEARCHES = [
    Search("printed", "printed law, searched", PRINTED, OPEN_RANGES,
           "w_obstacle=0.37 w_reach=3.8 w_speed=0.14 w_slip=0.12 q_obstacle=0.061 q_reach=660 "
           "q_speed=45 q_slip=35 P=0.1 s=200 rate=1 cost_a=190"),
    Search("printed-from-1", "printed law, w(0) = 1, searched",
           [*PRINTED, "controller.weight_start=1"], OPEN_RANGES,
           "w_obstacle=0.15 w_reach=8 w_speed=0.63 w_slip=3.2 q_obstacle=770 q_reach=1.6 "
           "q_speed=21 q_slip=0.18 P=0.17 s=210 rate=9.7 cost_a=0.31"),
    Search("unlifted-free", "`lift: none`, kappa, eps and alpha searched too",
           [*UNLIFTED, "controller.viability_weight=kappa", "controller.smoothing=eps",
            "controller.alpha=slope*H"],
           {**OPEN_RANGES, "kappa": (0.001, 10), "eps": (0.001, 1), "slope": (0.1, 50)},
           "w_obstacle=1.2 w_reach=31 w_speed=16 w_slip=1.7 q_obstacle=0.0039 q_reach=5.5 "
           "q_speed=0.033 q_slip=0.012 P=0.18 s=110 rate=0.2 cost_a=4.5 kappa=1.2 eps=0.031 "
           "slope=0.21")]


def oscillator_cases():
    def case(name, controller, settings, changes, published=NOT_PUBLISHED):
        return Case(f"oscillator-{name}", "oscillator", controller, settings, changes, published)

    yield case("compare", "none", "-", [])
    for gamma, peak in AUTHORS_PEAKS.items():
        for theta in ("0", "pi"):
            yield case(f"adaptive-{gamma}-{theta}", "adaptive", f"gamma {gamma}, theta {theta}",
                       [f"parameters.gamma={gamma}", f"parameters.theta={theta}"],
                       f"safe, peak {peak}")
    yield case("static", "static", "gamma 1, weights 2.38", ["controller.weight=2.38"])
    for method in ("ecbf", "hocbf"):
        for gamma in (0.01, 0.1, 1, 10):
            yield case(f"{method}-{gamma}", method, f"gamma {gamma}", [f"parameters.gamma={gamma}"])


def bicycle_cases():
    def case(name, controller, settings, changes, published=NOT_PUBLISHED, spec="bicycle"):
        return Case(f"bicycle-{name}", spec, controller, settings, changes, published)

    yield case("compare", "none", "-", [])
    for method in ("adaptive", "static"):
        yield case(method, method, "defaults", [])
    for method in ("adaptive", "static"):
        yield case(f"adaptation-{method}", method, "lift 2.5, weight 5", [],
                   spec="bicycle_adaptation")
    success = "safe, feasible, at the goal"
    yield case("unlifted", "adaptive", "`lift: none`, defaults", ["controller.lift=none"])
    for search in SEARCHES:
        yield case(search.name, "adaptive", search.settings,
                   [*search.changes, *(f"parameters.{value}" for value in search.found.split())],
                   success if search.name.startswith("printed") else NOT_PUBLISHED)
    failure = "infeasible at their four gains"
    yield case("ecbf", "ecbf", "defaults", [])
    for gain in (1, 2, 3, 10):
        yield case(f"ecbf-{gain}", "ecbf", f"both rates {gain}",
                   [f"controller.lift={gain}", f"controller.alpha={gain}*H"], failure)
    yield case("hocbf", "hocbf", "defaults", [])
    for gain in (1, 2, 3, 10):
        yield case(f"hocbf-{gain}", "hocbf", f"rate {gain}, braking 3 x scale",
                   ["controller.braking=3", "constraints.obstacle.braking=3*steepness",
                    f"controller.alpha={gain}*H"], failure)


CASES = [*oscillator_cases(), *bicycle_cases()]
