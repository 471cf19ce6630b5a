"""Interpolation from the textbook, in NumPy: Moler, Numerical Computing with MATLAB, chapter 3."""
import numpy as np


def pchip_slopes(at, values):
    width = np.diff(at)
    chord = np.diff(values) / width
    if len(at) == 2:
        return np.array([chord[0]] * 2)
    slopes = np.zeros(len(at))
    for k in np.flatnonzero(chord[:-1] * chord[1:] > 0) + 1:
        w1, w2 = 2 * width[k] + width[k - 1], width[k] + 2 * width[k - 1]
        slopes[k] = (w1 + w2) / (w1 / chord[k - 1] + w2 / chord[k])
    for end, inner in ((0, 1), (-1, -2)):
        h1, h2, d1, d2 = width[end], width[inner], chord[end], chord[inner]
        slope = ((2 * h1 + h2) * d1 - h1 * d2) / (h1 + h2)
        if np.sign(slope) != np.sign(d1):
            slope = 0
        elif np.sign(d1) != np.sign(d2) and abs(slope) > 3 * abs(d1):
            slope = 3 * d1
        slopes[end] = slope
    return slopes


def interpolant(at, values, shape="cubic"):
    """A function of x and the order of a derivative, from the Hermite basis. Flat past its ends."""
    at, values = np.array(at, float), np.array(values, float)
    slopes = pchip_slopes(at, values)
    basis = [[2, -3, 0, 1], [-2, 3, 0, 0], [1, -2, 1, 0], [1, -1, 0, 0]] if shape == "cubic" else \
        [[-1, 1], [1, 0]]

    def function(x, order=0):
        k = np.clip(np.searchsorted(at, x, "right") - 1, 0, len(at) - 2)
        width = at[k + 1] - at[k]
        s = np.clip((x - at[k]) / width, 0, 1)
        factors = [values[k], values[k + 1], width * slopes[k], width * slopes[k + 1]]
        total = sum(factor * np.polyval(np.polyder(polynomial, order), s)
                    for factor, polynomial in zip(factors, basis)) / width**order
        return total * ((order == 0) | ((at[0] <= x) & (x <= at[-1])))
    return function
