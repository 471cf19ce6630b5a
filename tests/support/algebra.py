"""SymPy on large shared expressions: parsing, differentiating and evaluating each part once."""
import contextlib
import functools
import sys
from unittest import mock

import numpy as np
import sympy
from sympy.parsing.sympy_parser import (convert_xor, parse_expr, rationalize,
                                        standard_transformations)


class Above(sympy.Function):
    """1 where the argument is positive, otherwise 0. Cheaper than a Piecewise."""

    def fdiff(self, argindex=1):
        return sympy.S.Zero


def where_positive(condition, then, otherwise):
    return Above(condition) * then + (1 - Above(condition)) * otherwise


def lesser(a, b):
    return where_positive(a - b, b, a)


def greater(a, b):
    return where_positive(a - b, a, b)


FUNCTIONS = {"min": lesser, "max": greater, "abs": lambda a: greater(a, -a),
             "sign": lambda a: Above(a) - Above(-a), "hypot": lambda a, b: sympy.sqrt(a*a + b*b),
             "clamp": lambda a, low, high: lesser(greater(a, low), high)}
NUMERIC = {"Add": lambda *terms: sum(terms), "Pow": np.power, "Above": lambda a: (a > 0) * 1.0,
           "Mul": lambda *factors: functools.reduce(np.multiply, factors), "asin": np.arcsin,
           "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2}


def parse(text, names):
    return parse_expr(str(text), {**FUNCTIONS, **names},
                      (*standard_transformations, convert_xor, rationalize))


@functools.cache
def diff(expr, symbol):
    """SymPy's own rules, with a memory."""
    return sympy.sympify(expr)._eval_derivative(symbol)


@contextlib.contextmanager
def quickly():
    """Makes SymPy differentiate a repeated part once, and answer "unknown" where it would search
    for minutes for the sign of a large expression."""
    assumptions = sys.modules["sympy.core.assumptions"]
    ask = assumptions._ask

    def ask_atoms(fact, expr):
        return ask(fact, expr) if fact == "commutative" or not expr.args else None
    with mock.patch.object(sympy.Expr, "diff", diff), \
            mock.patch.object(assumptions, "_ask", ask_atoms):
        yield


def evaluator(values):
    """A function from nested lists of expressions to an array. `values` gives each symbol an array
    with an entry for each point, and the points become the first axis of the result."""
    known = {symbol: np.asarray(value, np.longdouble) for symbol, value in values.items()}
    zeros = np.zeros(max(value.size for value in known.values()), np.longdouble)

    def number(expr):
        if expr not in known:
            if expr.args:
                name = type(expr).__name__
                known[expr] = (NUMERIC.get(name) or getattr(np, name))(*map(number, expr.args))
            else:
                known[expr] = np.longdouble(str(expr.evalf(25)))
        return known[expr]

    def array(item):
        if isinstance(item, list):
            return np.stack([array(part) for part in item], axis=1)
        with np.errstate(all="ignore"):
            return number(sympy.sympify(item)) + zeros
    return array
