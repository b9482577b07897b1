"""Fits the two constants of `stepped_edge` to the Schwarz-Christoffel map of a slab whose end has a step."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import fsolve, least_squares

STEPS = np.array([0.1, 0.2, 0.4, 0.7, 1, 1.5, 2.5, 4, 8, 16])  # in thicknesses of the slab
FAR = 2000


def mapped(log_spacings):
    """The end's three sides; and how far behind its lower corner lies the edge of a sheet with its far field."""
    a, b, c, d = np.cumsum([0, *np.exp(log_spacings)])
    a, b, c, d = np.array([a, b, c, d]) - (a + b + d - c) / 2  # then z tends to w^2 - q ln w + a constant

    def slope(w):
        return 2 * np.sqrt(abs((w - a) * (w - b) * (w - d) / (w - c)))

    sides = [quad(slope, *ends, limit=200)[0] for ends in ((a, b), (b, c), (c, d))]
    stretches = (d, d + 1), (d + 1, 50), (50, FAR)
    excess = sum(quad(lambda w: slope(w) - 2 * w, *ends, limit=200)[0] for ends in stretches)
    return sides, excess - d * d + (a * a + b * b + d * d - c * c) / 2 * np.log(FAR)


def exact_shifts():
    guess, behind = np.array([-0.5, -3, -0.5]), []
    for step in (1e-3, 0.03, *STEPS):
        guess = fsolve(lambda x, step=step: np.log(mapped(x)[0]) - np.log([0.5, step, 0.5]), guess)
        behind.append(mapped(guess)[1] + step / 2)
    return behind[0] - np.array(behind[2:])


def fitted_shifts(first, second):
    lacking = np.log1p(2 * np.pi * STEPS * (1 + first * STEPS / (1 + second * STEPS)))
    return STEPS / 2 - lacking / (4 * np.pi)


if __name__ == "__main__":
    exact = exact_shifts()
    fit = least_squares(lambda constants: fitted_shifts(*constants) / exact - 1, [1.5, 0.5])
    print(f"constants {fit.x.round(2)}, worst error {abs(fit.fun).max():.1%}")
