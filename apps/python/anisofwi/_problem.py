"""A job's misfit as a function of the model."""

import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._data import Array, Model, Records, model_of, real_array, records_of, survey_of
from ._hooks import Misfit
from ._job import JobLike
from ._tasks import Options, prepared


def _arrays(fields: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
    return {name: real_array(name, values) for name, values in (fields or {}).items()}


class Problem:
    """One stage of a job, for an optimiser of your own. It reads or simulates the data once.

    The `fields` of its methods are members of the stage's parameterization; the other members are those of [model].
    """

    model: Model
    """[model], with all its fields."""
    truth: Model | None
    bounds: dict[str, tuple[float, float]]
    """The lowest and highest value of each field in the stage's `update`."""

    def __init__(
        self, job: JobLike, *, stage: int = 0, misfit: Misfit | None = None, **options: Unpack[Options]
    ) -> None:
        with ExitStack() as stack:
            self._engine = _core.Problem(*stack.enter_context(prepared(job, options, misfit)), stage)
            weakref.finalize(self, stack.pop_all().close)  # Shots are read from their files as they are needed.
        self.model = model_of(self._engine.model())
        self.truth = model_of(self._engine.truth()) or None
        self.bounds = dict(self._engine.unknowns())

    def misfit(self, fields: Mapping[str, ArrayLike] | None = None) -> float:
        """From a forward run alone."""
        return self._engine.misfit(_arrays(fields))

    def gradient(self, fields: Mapping[str, ArrayLike] | None = None) -> tuple[float, dict[str, Array]]:
        """The misfit, and its derivative by each node of each of `fields`; without any, of those in `update`."""
        return self._engine.gradient(_arrays(fields))

    def born(self, change: Mapping[str, ArrayLike], fields: Mapping[str, ArrayLike] | None = None) -> Records:
        """J·change: what a change of some members scatters, with the stage's band and weights."""
        return records_of(self._engine.born(_arrays(change), _arrays(fields)), np.float64)

    def born_adjoint(self, records: Records, fields: Mapping[str, ArrayLike] | None = None) -> dict[str, Array]:
        """Jᵀ·records, for the members that `gradient` would have."""
        return self._engine.born_adjoint(survey_of(records), _arrays(fields))

    def gauss_newton(
        self, change: Mapping[str, ArrayLike], fields: Mapping[str, ArrayLike] | None = None
    ) -> dict[str, Array]:
        """The Gauss-Newton Hessian of least squares times a change: Jᵀ·J·change, and in time that times dt."""
        return self._engine.gauss_newton(_arrays(change), _arrays(fields))
