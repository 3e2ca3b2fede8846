"""Fits the profiles of the absorbing layer, and prints the constants of src/physics/elastic/absorbing_layer.cpp.

It minimises the reflection coefficient of the discrete scalar wave equation over wavenumbers, angles of incidence and
Courant numbers, for fields on nodes and on half nodes.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Array = NDArray[np.float64]

THICKNESS = 28
WEIGHTS = np.array([1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168])
PLAIN_NODES = 9  # between the layer and the nodes that hold exact plane waves
PLANE_WAVE_NODES = 8
FIRST_GUESS = [0.83, 6.6, -12.5, 7.4, 1.256, 8.85, -22.07, 12.05]

WAVENUMBERS = np.array([0.03, 0.06, 0.12, 0.25, 0.5, 0.8, 1.2])  # radians per node
COSINES = np.array([1.0, 0.6, 0.3, 0.12])
COURANT_NUMBERS = np.array([0.06, 0.2, 0.5])


def cases() -> tuple[Array, Array, Array, Array]:
    """Wavenumber, cosine of incidence, Courant number, and the weight of the case in the fit."""
    k, cosine, courant = (axis.ravel() for axis in np.meshgrid(WAVENUMBERS, COSINES, COURANT_NUMBERS, indexing="ij"))
    occurs = (courant > 0.1) | (k > 0.1)  # Slow waves are never the long ones.
    k, cosine, courant = k[occurs], cosine[occurs], courant[occurs]
    rare = (k < 0.05).astype(int) + (k > 1) + (k * cosine < 0.01)
    return k, cosine, courant, np.where(cosine < 0.2, 0.4, 1.0) * 0.3**rare


def profiles(constants: Array, depth: Array) -> tuple[Array, Array]:
    """The stretch and the filter's strength at `depth` nodes into the layer."""
    t = np.clip(depth / THICKNESS, 0, 1)
    stretch = np.exp(-(t**2) * np.exp(np.polynomial.polynomial.polyval(t, constants[:4])))
    s = np.clip((depth - 1.5) / THICKNESS, 0, 1)
    wanted = s ** np.exp(constants[4]) * np.exp(np.polynomial.polynomial.polyval(s, constants[5:]))
    return stretch, wanted / (1 + 16 * wanted * stretch / (0.8 * (1 - stretch**2) + 1e-9))


def reflection(constants: Array, shift: float) -> NDArray[np.complex128]:
    k, cosine, courant, _ = cases()
    normal = k * cosine
    first = -PLAIN_NODES - PLANE_WAVE_NODES
    x: Array = np.arange(first, THICKNESS + 1, dtype=np.float64) + shift
    between: Array = np.arange(first - 4, THICKNESS + 1, dtype=np.float64) + 0.5 - shift
    distance = x[None] - between[:, None]
    derivative = np.sum([w * np.sign(distance) * (abs(distance) == i + 0.5) for i, w in enumerate(WEIGHTS)], axis=0)
    second = np.diff(np.eye(len(x)), 2, axis=0)

    stretch, strength = profiles(constants, x)
    stiffness = stretch[:, None] * (derivative.T @ (profiles(constants, between)[0][:, None] * derivative))
    damping = stretch[:, None] * (second.T @ (strength[1:-1, None] * second))
    symbol = 2 * np.sin(normal[:, None] * (np.arange(4) + 0.5)) @ WEIGHTS
    system = stiffness - symbol[:, None, None] ** 2 * np.eye(len(x)) + 1j * (k / courant)[:, None, None] * damping

    # On the first nodes the field is the incident wave plus R times the reflected one; R is the first unknown.
    outer, inner = np.split(system[:, PLANE_WAVE_NODES - 1 :], [PLANE_WAVE_NODES], axis=2)
    incident = np.exp(-1j * normal[:, None] * x[:PLANE_WAVE_NODES])[..., None]
    matrix = np.concatenate([outer @ incident.conj(), inner], axis=2)
    return np.asarray(np.linalg.solve(matrix, -outer @ incident)[:, 0, 0])


def errors(constants: Array) -> Array:
    weighted = np.concatenate([1e3 * cases()[3] * reflection(constants, shift) for shift in (0.0, 0.5)])
    weighted *= np.sqrt(abs(weighted))  # The sum of cubes leans on the worst cases.
    return np.concatenate([weighted.real, weighted.imag])


def main() -> None:
    constants = least_squares(errors, FIRST_GUESS, max_nfev=80).x
    print("stretch:", np.round(constants[:4], 3), " filter power:", np.round(np.exp(constants[4]), 3), end="")
    print("  filter:", np.round(constants[5:], 3))
    k, cosine, _, _ = cases()
    worst = 100 * np.maximum(abs(reflection(constants, 0.0)), abs(reflection(constants, 0.5)))
    print("worst reflection in %, by angle and nodes per wavelength")
    print("    " + "".join(f"{2 * np.pi / value:7.0f}" for value in WAVENUMBERS))
    for value in COSINES:
        row = "".join(f"{worst[(cosine == value) & (k == wavenumber)].max():7.2f}" for wavenumber in WAVENUMBERS)
        print(f"{np.degrees(np.arccos(value)):4.0f}{row}")


if __name__ == "__main__":
    main()
