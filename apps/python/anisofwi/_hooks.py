"""The functions that a user hands to a run."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, as_complex, as_pairs, real_array, real_number
from ._data import Model, model_of


@dataclass(frozen=True)
class Iteration:
    """What a callback is told after each iteration."""

    stage: int
    """From 0."""
    iteration: int
    """Within the stage, from 1."""
    misfit: float
    """After an iteration of FWI; before an update of the other methods."""
    frequency: float
    """The one that the misfit is for, or zero."""
    model: Model


@dataclass(frozen=True)
class ShotInfo:
    """Which records a misfit is given."""

    shot: int
    dt: float
    """Zero in the frequency domain."""
    frequency: float
    """Zero in the time domain."""


Misfit: TypeAlias = Callable[[NDArray[Any], NDArray[Any], ShotInfo], tuple[float, ArrayLike]]
"""`misfit(predicted, observed, info)` returns one shot's misfit, and its derivative with respect to `predicted`.

The records are (components, receivers, samples), after the stage's filter and weights. In the frequency domain they are
complex (receivers,), and the derivative is that by the real part plus i times that by the imaginary part.
"""


def attach_callback(options: _core.Options, callback: Callable[[Iteration], object]) -> None:
    def call(stage: int, iteration: int, misfit: float, frequency: float, model: _core.GridData) -> None:
        callback(Iteration(stage, iteration, misfit, frequency, model_of(model)))

    options.set_callback(call)


def _misfit_value(value: ArrayLike) -> float:
    """A sum such as `vdot(residual, residual)` is complex only in its type."""
    real, imaginary = as_pairs("the misfit's value", value).reshape(-1, 2).T
    if np.any(np.abs(imaginary) > 1e-6 * np.abs(real)):
        raise _core.InputError("the misfit's value is complex; return a real one, as from abs(residual) ** 2")
    return real_number("the misfit's value", real)


def engine_misfit(misfit: Misfit) -> Callable[[Array, Array, int, float, float], tuple[float, Array]]:
    turn = threading.Lock()  # The GIL is not enough: NumPy, and anything that waits, lets it go.

    def call(predicted: Array, observed: Array, shot: int, dt: float, frequency: float) -> tuple[float, Array]:
        ours, theirs = (as_complex(predicted), as_complex(observed)) if frequency else (predicted, observed)
        with turn:
            returned: object = misfit(ours, theirs, ShotInfo(shot, dt, frequency))
            if not isinstance(returned, tuple | list) or len(returned) != 2 or np.shape(returned[1]) != ours.shape:
                raise _core.InputError(f"the misfit must return its value and a derivative of the shape {ours.shape}")
            # The copy is made in turn too, since the next call may fill the same array.
            derivative = (as_pairs if frequency else real_array)("the misfit's derivative", returned[1]).copy()
            value = _misfit_value(returned[0])
        if not (np.isfinite(value) and np.isfinite(derivative).all()):
            raise _core.RunError(f"the misfit function returned NaN or infinity for shot {shot}")
        return value, derivative

    return call
