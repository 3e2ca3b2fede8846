"""A job's misfit as a function of the model."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array
from ._data import Model, Records, model_of, plain_records, records_of, survey_of
from ._fields import Field, field_of, fields_of, grid_keys
from ._hooks import Misfit, engine_misfit
from ._job import JobLike, parse_portable
from ._messages import warn
from ._tasks import Options, settings_of


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # A forked child shares the folder of its parent.
        shutil.rmtree(folder, ignore_errors=True)


class _Engine:
    """The engine's problem, with the files that it reads as it needs them. It is pickled as its job."""

    def __init__(self, job: JobLike, stage: int, misfit: Misfit | None, options: Options) -> None:
        settings = settings_of(options)
        folder = Path(options.get("out") or self._scratch()) / "inputs"
        parsed, self._job = parse_portable(job, options.get("changes"), folder)
        self._stage, self._misfit = stage, misfit
        self._options: Options = {**options, "changes": {}, "out": None}
        self._start(parsed, settings)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._job, self._job.read_arrays(), self._stage, self._misfit, self._options

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        job, arrays, self._stage, self._misfit, self._options = state
        self._job = job.moved(arrays, self._scratch() / "inputs")
        self._start(self._job.parse(), settings_of(self._options))

    def _scratch(self) -> Path:
        folder = Path(tempfile.mkdtemp(prefix="anisofwi-"))
        weakref.finalize(self, _remove, folder, os.getpid())
        return folder

    def _start(self, job: _core.Job, settings: _core.Options) -> None:
        if self._misfit is not None:
            # The collector cannot see what the engine holds, so a cycle through the misfit would live for ever.
            self._call = engine_misfit(self._misfit)
            settings.set_misfit(weakref.proxy(self._call))
        self.core = _core.Problem(job, settings, self._stage)


def _values(fields: Mapping[str, Field]) -> dict[str, Array]:
    return {name: field.values for name, field in fields.items()}


def _as_given(found: Mapping[str, Array], fields: Mapping[str, Field]) -> dict[str, Array]:
    return {name: fields[name].as_given(values) if name in fields else values for name, values in found.items()}


class Problem:
    """One stage of a job, for an optimiser of your own. It reads or simulates the data once.

    The `fields` of its methods are members of the stage's parameterization; the other members are those of [model].
    Derivatives are by SI units, and laid out as the arrays that were given. A pickle or a deep copy holds the job with
    its arrays, and reads or simulates the data again.
    """

    model: Model
    """[model], with all its fields."""
    truth: Model | None
    bounds: dict[str, tuple[float, float]]
    """The lowest and highest value of each field in the stage's `update`."""

    def __init__(
        self, job: JobLike, *, stage: int = 0, misfit: Misfit | None = None, **options: Unpack[Options]
    ) -> None:
        self._engine = _Engine(job, stage, misfit, options)
        self.model = model_of(self._engine.core.model())
        self.truth = model_of(self._engine.core.truth()) or None
        self.bounds = dict(self._engine.core.unknowns())
        self._spacing, self._origin = self.model.spacing, self.model.origin

    def _on_grid(self, given: Mapping[str, ArrayLike] | None) -> dict[str, Field]:
        spacing = given.spacing if isinstance(given, Model) else ()
        if len(spacing) == len(self._spacing) and not np.allclose(spacing, self._spacing, rtol=1e-4, atol=0):
            warn(f"the Model's nodes are {spacing} m apart, but are taken as the grid's, {self._spacing} m apart")
        grid = grid_keys(self._spacing, self._origin)
        fields = {name: field_of(name, values, grid) for name, values in fields_of(given or {}).items()}
        for name, field in fields.items():
            if field.is_resampled:
                raise _core.InputError(f"{name}: its coordinates are uneven; interpolate it onto the problem's grid")
            field.require_on(grid, "the problem's grid")
        return fields

    def misfit(self, fields: Mapping[str, ArrayLike] | None = None) -> float:
        """From a forward run alone."""
        return self._engine.core.misfit(_values(self._on_grid(fields)))

    def gradient(self, fields: Mapping[str, ArrayLike] | None = None) -> tuple[float, dict[str, Array]]:
        """The misfit, and its derivative by each node of each of `fields`; without any, of those in `update`."""
        model = self._on_grid(fields)
        misfit, gradient = self._engine.core.gradient(_values(model))
        return misfit, _as_given(gradient, model)

    def born(self, change: Mapping[str, ArrayLike], fields: Mapping[str, ArrayLike] | None = None) -> Records:
        """J·change: what a change of some members scatters, with the stage's band and weights."""
        scattered = self._engine.core.born(_values(self._on_grid(change)), _values(self._on_grid(fields)))
        return records_of(scattered, np.float64)

    def born_adjoint(self, records: Records, fields: Mapping[str, ArrayLike] | None = None) -> dict[str, Array]:
        """Jᵀ·records, for the members that `gradient` would have."""
        model = self._on_grid(fields)
        return _as_given(self._engine.core.born_adjoint(survey_of(plain_records(records)), _values(model)), model)

    def gauss_newton(
        self, change: Mapping[str, ArrayLike], fields: Mapping[str, ArrayLike] | None = None
    ) -> dict[str, Array]:
        """The Gauss-Newton Hessian of least squares times a change: Jᵀ·J·change, and in time that times dt."""
        step = self._on_grid(change)
        return _as_given(self._engine.core.gauss_newton(_values(step), _values(self._on_grid(fields))), step)
