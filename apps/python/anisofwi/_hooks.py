"""The functions that a user hands to a run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._data import Array, Model, as_complex, as_pairs, model_of, real_array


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


def attach_misfit(options: _core.Options, misfit: Misfit) -> None:
    def call(predicted: Array, observed: Array, shot: int, dt: float, frequency: float) -> tuple[float, Array]:
        ours, theirs = (as_complex(predicted), as_complex(observed)) if frequency else (predicted, observed)
        returned: object = misfit(ours, theirs, ShotInfo(shot, dt, frequency))
        if not isinstance(returned, tuple | list) or len(returned) != 2 or np.shape(returned[1]) != ours.shape:
            raise _core.InputError(f"the misfit must return its value and a derivative of the shape {ours.shape}")
        derivative = as_pairs(returned[1]) if frequency else real_array("the misfit's derivative", returned[1])
        if not (np.isfinite(returned[0]) and np.isfinite(derivative).all()):
            raise _core.RunError(f"the misfit function returned NaN or infinity for shot {shot}")
        return float(returned[0]), derivative

    options.set_misfit(call)
