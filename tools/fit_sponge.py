"""Fits the profiles of the pseudo-analytic absorbing layers, for src/physics/pseudo_analytic/domain.cpp.

Two layers meet where the grid wraps around. It minimises what they reflect and let through of a Ricker wavelet in 2D,
over angles of incidence, by transfer matrices. Lengths are in the wavelet's peak wavelengths.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Array = NDArray[np.float64]

SLICES = 60
OMEGA = 2 * np.pi * np.linspace(0.08, 2.6, 22)[:, None]
POWER = OMEGA**3 * np.exp(-2 * (OMEGA / (2 * np.pi)) ** 2)
DEGREES = np.array([0, 20, 35, 50, 60, 70, 78])
IMPORTANCE = np.array([1, 1, 1, 0.7, 0.3, 0.1, 0.02])


def echo(profile: Array, thickness: float) -> Array:
    """The RMS of what returns, at each angle. At depth d, damping is (a d^n + b d^8) / thickness and slowing c d^r."""
    a, n, b, c, r = np.abs(profile)
    inward = (np.arange(SLICES) + 0.5) / SLICES
    along = OMEGA * np.sin(np.radians(DEGREES))
    normal = np.sqrt(OMEGA**2 - along**2)
    value, slope = np.ones_like(normal) + 0j, 1j * normal
    for depth in np.concatenate([inward, inward[::-1]]):
        damping = (a * depth**n + b * depth**8) / thickness
        k = np.sqrt((1 + c * depth**r) * (OMEGA**2 + 2j * damping * OMEGA) - along**2)
        cosine, sine = np.cos(k * thickness / SLICES), np.sin(k * thickness / SLICES)
        value, slope = value * cosine - slope * sine / k, slope * cosine + value * k * sine
    incident = (value + slope / (1j * normal)) / 2
    returned = (np.abs(value - incident) ** 2 + 1) / np.abs(incident) ** 2
    result: Array = np.sqrt((POWER * returned).sum(axis=0) / POWER.sum())
    return result


def main() -> None:
    fit = minimize(
        lambda profile: np.log(((IMPORTANCE * echo(profile, 3.0)) ** 2).sum()),
        [6, 2.5, 5, 1, 3],
        method="Nelder-Mead",
        options={"maxfev": 350},
    )
    print("a, n, b, c, r:", np.round(fit.x, 2))
    print("echo in percent at", DEGREES, "degrees")
    for thickness in (2.0, 3.0, 4.0):
        print(thickness, np.round(100 * echo(fit.x, thickness), 1))


if __name__ == "__main__":
    main()
