"""Fits the free-surface closure of the staggered derivatives, and prints src/physics/elastic/surface_closure.inc.

The unknowns are the first rows of the two z derivatives and the quadrature weights beside them. The stress divergence
is their transpose, so any fit conserves energy. The fit asks that all four operators differentiate sinusoids, and that
the Rayleigh wave of the discrete half-space has the exact speed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.optimize import brentq, least_squares

Array = NDArray[np.float64]

WEIGHTS = {2: [9 / 8, -1 / 24], 4: [1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168]}
CLOSURE_ROWS = 4
TAPS = 8
RAYLEIGH_WEIGHT = 100.0


class Operators(NamedTuple):
    """Derivatives times the quadrature weight of their output, and those weights."""

    to_half: Array
    to_node: Array
    node_weights: Array
    half_weights: Array


def interior_derivative(radius: int, size: int, target: int) -> Array:
    matrix = np.zeros((size, size))
    for k, weight in enumerate(WEIGHTS[radius]):
        matrix += weight * (np.eye(size, k=target + k) - np.eye(size, k=target - k - 1))
    return matrix


def free_entries(target: int) -> NDArray[np.bool_]:
    """The entries within the kernel's band. The surface row of `to_node` is not used: the normal stress is zero."""
    row, column = np.indices((CLOSURE_ROWS, TAPS))
    return np.asarray((column - row < 4 + target) & (row >= 1 - target))


UNKNOWNS = int(free_entries(0).sum() + free_entries(1).sum()) + 2 * CLOSURE_ROWS


def operators(radius: int, changes: Array, size: int) -> Operators:
    result = Operators(
        interior_derivative(radius, size, 1), interior_derivative(radius, size, 0), np.ones(size), np.ones(size)
    )
    half, node, node_weights, half_weights = np.split(
        changes, np.cumsum([free_entries(1).sum(), free_entries(0).sum(), CLOSURE_ROWS])
    )
    result.to_node[0] = 0
    result.to_half[:CLOSURE_ROWS, :TAPS][free_entries(1)] += half
    result.to_node[:CLOSURE_ROWS, :TAPS][free_entries(0)] += node
    result.node_weights[:CLOSURE_ROWS] += node_weights
    result.half_weights[:CLOSURE_ROWS] += half_weights
    return result


def derivative_errors(radius: int, changes: Array) -> Array:
    """Errors on constants, and on sinusoids that vanish at the surface as traction does. Linear in `changes`."""
    size, rows = 24, 18
    op = operators(radius, changes, size)
    nodes = np.arange(size, dtype=float)
    halves = nodes + 0.5
    errors = [1e4 * op.to_half.sum(1)[:rows], 1e4 * op.to_node.sum(1)[:rows], 1e-3 * changes]
    for k in np.linspace(0.15, 1.4, 12):
        symbol = sum(2 * weight * np.sin((i + 0.5) * k) for i, weight in enumerate(WEIGHTS[radius]))
        for phase in (0.0, -np.pi / 2):
            on_nodes, on_halves = (np.sin(k * z + phase) - np.sin(phase) for z in (nodes, halves))
            at_nodes = op.node_weights * symbol * np.cos(k * nodes + phase)
            at_halves = op.half_weights * symbol * np.cos(k * halves + phase)
            errors += [
                (op.to_half @ on_nodes - at_halves)[:rows] / k**2.5,
                (op.to_node @ on_halves - at_nodes)[1:rows] / k**2.5,
                (op.to_half.T @ on_halves + at_nodes)[:rows] / k**2.5,
                (op.to_node.T @ on_nodes + at_halves)[:rows] / k**2.5,
            ]
    return np.concatenate(errors)


def rayleigh_speed_error(op: Operators, k: float, vp_over_vs: float) -> float:
    """The relative error of the slowest mode's speed at horizontal wavenumber `k` per node."""
    size = len(op.node_weights)
    identity, zero = np.eye(size), np.zeros((size, size))
    xx = np.hstack([-k * identity, zero])
    zz = np.hstack([zero, op.to_node / op.node_weights[:, None]])
    shear = np.hstack([op.to_half / op.half_weights[:, None], k * identity])
    c11, c13, c33 = (value * op.node_weights[:, None] for value in (vp_over_vs**2, vp_over_vs**2 - 2, vp_over_vs**2))
    c11[0] -= c13[0] ** 2 / c33[0]
    c13[0] = c33[0] = 0
    stiffness = xx.T @ (c11 * xx + c13 * zz) + zz.T @ (c13 * xx + c33 * zz)
    stiffness += shear.T @ (op.half_weights[:, None] * shear)
    mass = np.diag(np.concatenate([op.node_weights, op.half_weights]))
    speed = np.sqrt(eigh(stiffness, mass, eigvals_only=True)[0]) / k
    exact = brentq(lambda v: (2 - v * v) ** 2 - 4 * np.sqrt((1 - v * v) * (1 - (v / vp_over_vs) ** 2)), 0.5, 0.999)
    return float(speed / exact - 1)


def as_matrix(linear: Callable[[Array], Array]) -> tuple[Array, Array]:
    constant = linear(np.zeros(UNKNOWNS))
    return np.array([linear(unit) - constant for unit in np.eye(UNKNOWNS)]).T, constant


def fit(radius: int) -> Array:
    matrix, constant = as_matrix(lambda changes: derivative_errors(radius, changes))

    def errors(changes: Array) -> Array:
        speeds = [
            RAYLEIGH_WEIGHT * rayleigh_speed_error(operators(radius, changes, size), k, ratio) / k**2
            for k, size in ((0.35, 64), (0.7, 36), (1.1, 30))
            for ratio in (1.6, 2.5)
        ]
        return np.concatenate([constant + matrix @ changes, speeds])

    return np.asarray(least_squares(errors, np.linalg.lstsq(matrix, -constant)[0], max_nfev=8).x)


def braces(values: Array) -> str:
    if values.ndim == 1:
        return "{" + ", ".join(f"{value:.8f}" for value in values) + "}"
    return "{{" + ",\n      ".join(braces(row) for row in values) + "}}"


def main() -> None:
    print("// Written by tools/fit_free_surface.py.")
    for radius in WEIGHTS:
        changes = fit(radius)
        op = operators(radius, changes, 120)
        errors = ", ".join(f"{100 * rayleigh_speed_error(op, 2 * np.pi / n, 3**0.5):.3f}%" for n in (24, 12, 8, 6))
        print(f"\n// Error of the Rayleigh speed at 24, 12, 8 and 6 nodes per wavelength: {errors}.")
        print(f"constexpr Closure closure_of_order_{2 * radius}{{")
        print(f"    {braces((op.to_node / op.node_weights[:, None])[:CLOSURE_ROWS, :TAPS])},")
        print(f"    {braces((op.to_half / op.half_weights[:, None])[:CLOSURE_ROWS, :TAPS])},")
        print(f"    {braces(op.node_weights[:CLOSURE_ROWS])},")
        print(f"    {braces(op.half_weights[:CLOSURE_ROWS])}}};")


if __name__ == "__main__":
    main()
