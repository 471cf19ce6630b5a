"""The filters as CasADi SX functions, with common subexpressions eliminated."""
import math

import casadi as ca

from peers.problems import BICYCLE_COSTS, FIELD_COSTS, FIELD_RATE, INPUT_LIMITS, NU, NX

# ccbf's defaults, by their symbols in docs/method.md.
LIFT, TARGET, W_MIN, W_MAX, S, KAPPA, EPS, CLEARANCE = 2, 10, 0.01, 50, 100, 1e-3, 0.01, 1e-3


def function(name, inputs, outputs):
    return ca.Function(name, inputs, outputs, {"cse": True})


class Car:
    """The bicycle model, with time as a first state. Its obstacles are known at run time."""

    def __init__(self, count, columns):
        self.sample = ca.SX.sym("sample", 1 + NX + NU)
        self.state, self.nominal = self.sample[:1 + NX], self.sample[1 + NX:]
        # The last column stands for the `active` flag of a ccbf table, and is not read.
        self.obstacles = ca.SX.sym("obstacles", columns + 1, count)
        self.t, self.x, self.y, psi, beta, v = ca.vertsplit(self.state)
        self.f = ca.vertcat(1, v * (ca.cos(psi) - ca.sin(psi) * ca.tan(beta)),
                            v * (ca.sin(psi) + ca.cos(psi) * ca.tan(beta)), v * ca.tan(beta), 0, 0)
        self.g = ca.SX(1 + NX, NU)
        self.g[4, 0] = self.g[5, 1] = 1
        cx, cy, r = (self.obstacles[k, :].T for k in range(3))
        self.gaps = (self.x - cx)**2 + (self.y - cy)**2 - r**2
        self.limits = ca.vertcat(5 * (4 - v**2), 5 * ((math.pi / 3)**2 - beta**2))

    def rates(self, value):
        """Along f, then each column of g."""
        return ca.horzcat(*(ca.jtimes(value, self.state, direction)
                            for direction in [self.f, *ca.horzsplit(self.g)]))

    def lifted(self, h, rate):
        return h + ca.jtimes(h, self.state, self.f) / rate


def posed(conditions, nominal, costs):
    """`conditions . [1, u] >= 0` as the Problem of nearest.h."""
    scales = ca.DM(costs**-0.5)
    gains = conditions[:, 1:]
    return [ca.densify(ca.mtimes(gains, ca.diag(scales)).T),
            ca.vertcat((-INPUT_LIMITS - nominal) / scales,
                       -conditions[:, 0] - ca.mtimes(gains, nominal)),
            (INPUT_LIMITS - nominal) / scales]


def ecbf(count):
    car = Car(count, 3)
    h = ca.vertcat(car.lifted(3 * car.gaps, FIELD_RATE), car.limits)
    conditions = car.rates(h)
    conditions[:, 0] += FIELD_RATE * h
    return [function("law", [car.sample, car.obstacles],
                     posed(conditions, car.nominal, FIELD_COSTS))]


class Adaptive:
    """The bicycle's barrier and potential."""

    def __init__(self, count):
        self.car = car = Car(count, 4)
        parameters = ca.SX.sym("parameters", 3)
        goal_x, goal_y, deadline = ca.vertsplit(parameters)
        reach = 0.01 + 16 * (1 - car.t / deadline)**2 - (car.x - goal_x)**2 - (car.y - goal_y)**2
        h = ca.vertcat(car.lifted(ca.vertcat(car.obstacles[3, :].T * car.gaps, reach), LIFT),
                       car.limits)
        memory = ca.SX.sym("memory", h.numel(), 2 + NU)
        self.inputs = [car.sample, car.obstacles, memory, parameters]
        self.w, filtered = memory[:, 0], memory[:, 1:]

        phi = ca.exp(-self.w * h)
        self.H_w = h * phi
        self.held = ca.mtimes((self.w * phi).T, car.rates(h))
        self.held[0] += 1 - ca.sum1(phi) - CLEARANCE
        self.sums = (self.held + ca.mtimes(self.H_w.T, filtered)).T  # drift, then q
        self.own = ca.sum1((self.w - TARGET)**2 / 2 -
                           (ca.log(self.w - W_MIN) + ca.log(W_MAX - self.w)) / S)
        self.gradient = ca.gradient(self.own + self.viability(self.sums), self.w)

    @staticmethod
    def viability(sums):
        reach = ca.sum1(ca.sqrt((INPUT_LIMITS * sums[1:])**2 + EPS**2) - EPS)
        return -KAPPA / S * ca.log(sums[0] + reach)

    def sides(self):
        """Phi_ww times [mu, nu]."""
        sides = self.car.rates(self.gradient)
        sides[:, 0] += self.gradient
        return -sides

    def hessian(self):
        return ca.jacobian(self.gradient, self.w, {"symmetric": True})

    def whole_law(self, rates):
        condition = self.held + ca.mtimes(self.H_w.T, rates)
        return [function("law", self.inputs,
                         [*posed(condition, self.car.nominal, BICYCLE_COSTS), ca.densify(rates)])]


def symbolic_ldl(count):
    """The Hessian by automatic differentiation, and its factors as straight-line code."""
    law = Adaptive(count)
    return law.whole_law(ca.ldl_solve(law.sides(), *ca.ldl(law.hessian())))


def looped_cholesky(count):
    """The same Hessian, for the factorisation in adaptive.c."""
    law = Adaptive(count)
    rows = law.w.numel()
    nominal, rates = ca.SX.sym("nominal", NU), ca.SX.sym("rates", rows, 1 + NU)
    H_w, held = ca.SX.sym("H_w", rows), ca.SX.sym("held", 1, 1 + NU)
    return [function("law", law.inputs, [ca.triu(ca.densify(law.hessian())),
                                         ca.densify(law.sides()), law.H_w, law.held]),
            function("pose", [nominal, rates, H_w, held],
                     posed(held + ca.mtimes(H_w.T, rates), nominal, BICYCLE_COSTS))]


def low_rank(count):
    """ccbf's own algebra, by hand: Phi_ww = diagonal + V^T C V, and the Woodbury identity."""
    law = Adaptive(count)
    sums, ones = ca.SX.sym("sums", 1 + NU), ca.DM.ones(law.w.numel())
    C, pull = ca.hessian(law.viability(sums), sums)
    V = ca.horzcat(*(ca.gradient(total, law.w) for total in ca.vertsplit(law.sums))).T
    # With the pull held, each weight's gradient depends on that weight alone.
    held_pull = ca.SX.sym("pull", 1 + NU)
    diagonal = ca.jtimes(ca.gradient(law.own, law.w) + ca.mtimes(V.T, held_pull), law.w, ones)
    C, pull = ca.substitute([C, pull], [sums], [law.sums])
    inverse = ca.diag(1 / ca.substitute(diagonal, held_pull, pull))
    plain, spread = ca.mtimes(inverse, law.sides()), ca.mtimes(inverse, V.T)
    reduced = ca.solve(ca.SX.eye(1 + NU) + ca.mtimes(C, ca.mtimes(V, spread)),
                       ca.mtimes(C, ca.mtimes(V, plain)))
    return law.whole_law(plain - ca.mtimes(spread, reduced))
