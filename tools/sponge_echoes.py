"""Prints what the absorbing layers of src/physics/pseudo_analytic/domain.cpp send back of a Ricker wavelet in 2D.

Two layers meet where the grid wraps around. Transfer matrices give their response to plane waves, and a sum over those
the error of a direct wave that runs along the edge. Lengths are in the wavelet's peak wavelengths.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import hankel1

# onset, power, wall, slowing, slowing_power
PROFILES = {"crossing": (3.1, 1.8, 12.3, 0.62, 1.25), "grazing": (6.0, 3.5, 16.0, 0.65, 3.3)}
SLICES = 40
OMEGA = 2 * np.pi * np.linspace(0.1, 2.2, 12)[:, None]
POWER = OMEGA**4 * np.exp(-2 * (OMEGA / (2 * np.pi)) ** 2)
OFFSETS = np.array([3.0, 6.0, 12.0, 24.0])
DEPTH = 0.1  # of source and receiver, below the edge

# The path of the Sommerfeld integral: real angles of incidence, then a short evanescent leg.
PATH = np.concatenate([np.linspace(0, np.pi / 2, 121), np.pi / 2 - 1j * np.linspace(0.02, 0.6, 30)])
ANGLES = (PATH[1:] + PATH[:-1]) / 2
ALONG, NORMAL = OMEGA * np.sin(ANGLES), OMEGA * np.cos(ANGLES)


def echo(profile: tuple[float, ...], thickness: float, even: bool) -> NDArray[np.complex128]:
    """Reflection plus or minus transmission, from a field that is even or odd about the middle of both layers."""
    onset, power, wall, slowing, slowing_power = profile
    value, slope = np.full_like(NORMAL, even), np.full_like(NORMAL, not even)
    for depth in (np.arange(SLICES)[::-1] + 0.5) / SLICES:
        damping = (onset * depth**power + wall * depth**8) / thickness
        k = np.sqrt((1 + slowing * depth**slowing_power) * (OMEGA**2 + 2j * damping * OMEGA) - ALONG**2)
        cosine, sine = np.cos(k * thickness / SLICES), np.sin(k * thickness / SLICES)
        value, slope = value * cosine - slope * sine / k, slope * cosine + value * k * sine
    result: NDArray[np.complex128] = (1j * NORMAL * value - slope) / (1j * NORMAL * value + slope)
    return result


def main() -> None:
    print("percent: plane waves at 0 and 45 degrees; a direct wave at the offsets", OFFSETS)
    direct = (POWER * np.abs(hankel1(0, OMEGA * OFFSETS)) ** 2).sum(axis=0)
    weights = np.cos(ALONG[..., None] * OFFSETS) * (np.diff(PATH) * 2 / np.pi * np.exp(2j * NORMAL * DEPTH))[..., None]
    for name, profile in PROFILES.items():
        for thickness in (2.0, 2.8, 5.0, 7.0):
            even, odd = echo(profile, thickness, True), echo(profile, thickness, False)
            plane = (POWER / OMEGA * (np.abs(even) ** 2 + np.abs(odd) ** 2) / 2).sum(axis=0) / (POWER / OMEGA).sum()
            error = (POWER * np.abs(np.einsum("fk,fkx->fx", (even + odd) / 2, weights)) ** 2).sum(axis=0) / direct
            print(name, thickness, np.round(100 * np.sqrt(plane[[0, 60]]), 1), np.round(100 * np.sqrt(error), 1))


if __name__ == "__main__":
    main()
