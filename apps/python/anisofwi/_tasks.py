"""The commands that take a job."""

import html
import json
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, real_array
from ._data import Model, PathName, Records, read_model, read_records
from ._hooks import Iteration, Misfit, attach_callback, engine_misfit
from ._job import JobLike, parse
from ._messages import engine_options


class Options(TypedDict, total=False):
    """The keyword arguments of every function that takes a job."""

    changes: Mapping[str, object]
    """Dotted keys of the job and their new values, as for --set."""
    out: PathName | None
    """A folder for the files that the command writes, and for the job's arrays. Without one, nothing stays on disk."""
    overwrite: bool
    device: str
    """ "auto", "cpu", "cuda", or GPUs as in "cuda:0,1"."""
    threads: int
    memory: str
    """A limit such as "4GB"."""
    quiet: bool
    """If false, notes and progress go to `sys.stderr`."""


@dataclass(frozen=True, eq=False)
class Result:
    """What a run found. A notebook shows it as its report. Under MPI, only rank 0's holds anything."""

    model: Model
    """The inverted model; of `gradient`, `migrate` and `uncertainty`, the fields that they found."""
    summary: dict[str, Any] = field(repr=False)
    """As in summary.json."""
    report: str = field(repr=False)
    """The text of report.html."""

    def __getitem__(self, name: str) -> Array:
        return self.model[name]

    @property
    def misfit(self) -> float:
        return float(self.summary["misfit"])

    def _repr_html_(self) -> str:
        return f'<iframe sandbox srcdoc="{html.escape(self.report)}" style="width:100%;height:720px;border:0"></iframe>'


def settings_of(given: Options) -> _core.Options:
    if unknown := given.keys() - Options.__optional_keys__:
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {', '.join(Options.__annotations__)}")
    options = engine_options(quiet=given.get("quiet", True), overwrite=given.get("overwrite", False))
    options.device = given.get("device", "auto")
    options.threads = given.get("threads", 0)
    options.memory = str(given.get("memory", ""))
    return options


@contextmanager
def prepared(job: JobLike, given: Options, misfit: Misfit | None = None) -> Iterator[tuple[_core.Job, _core.Options]]:
    """The job's arrays, and any results, last until the block ends or else in `out`."""
    options = settings_of(given)
    if misfit is not None:
        options.set_misfit(engine_misfit(misfit))
    with tempfile.TemporaryDirectory(prefix="anisofwi-") as scratch:
        options.out = Path(given.get("out") or scratch)
        yield parse(job, given.get("changes"), options.out / "inputs"), options


def _result(summary: str, options: _core.Options, name: str) -> Result:
    if not summary:
        return Result(Model({}, ()), {}, "")
    folder = Path(options.out)
    return Result(
        read_model(folder / name), json.loads(summary), (folder / "report.html").read_text("utf-8", "replace")
    )


def simulate(job: JobLike, **options: Unpack[Options]) -> Records:
    """Simulates the job's survey in its [model]."""
    with prepared(job, options) as (parsed, settings):
        return read_records(Path(settings.out) / "data.h5") if _core.model(parsed, settings) else Records([])


def gradient(job: JobLike, *, misfit: Misfit | None = None, **options: Unpack[Options]) -> Result:
    """The misfit of the first stage at [model], and its gradient: `result.misfit` and `result["vp"]`.

    For many gradients of one job, Problem is quicker.
    """
    with prepared(job, options, misfit) as (parsed, settings):
        return _result(_core.gradient(parsed, settings), settings, "gradient.h5")


def invert(
    job: JobLike,
    *,
    callback: Callable[[Iteration], object] | None = None,
    misfit: Misfit | None = None,
    resume: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Runs the stages in order.

    `callback` is called after each iteration, and an exception from it ends the run. `misfit` takes the place of every
    stage's. `resume` goes on from the checkpoint in `out`.
    """
    if resume and not options.get("out"):
        raise _core.InputError("resume needs out, the folder of the run to go on with")
    with prepared(job, options, misfit) as (parsed, settings):
        settings.resume = resume
        if callback is not None:
            attach_callback(settings, callback)
        return _result(_core.invert(parsed, settings), settings, "model.h5")


def migrate(job: JobLike, **options: Unpack[Options]) -> Result:
    """Migrates the data in [model]: `result["image"]`, and `result["gathers"]` with the offset first."""
    with prepared(job, options) as (parsed, settings):
        return _result(_core.migrate(parsed, settings), settings, "image.h5")


def uncertainty(job: JobLike, **options: Unpack[Options]) -> Result:
    """How well the data fix the last stage's fields at [model]: `result["eta"]` and `result["prior_eta"]`.

    Each is a standard deviation at every node. `result["correlation"]` is that between the P velocity and eta.
    """
    with prepared(job, options) as (parsed, settings):
        return _result(_core.uncertainty(parsed, settings), settings, "uncertainty.h5")


def check(job: JobLike, **options: Unpack[Options]) -> str:
    """Validates a job, and describes its sampling, memory and expected time. It writes nothing."""
    with prepared(job, {**options, "out": None}) as (parsed, settings):
        return _core.check(parsed, settings)


def radiation(
    parameterization: str,
    angles: ArrayLike,
    *,
    mode: Literal["P", "SV"] = "P",
    vp_over_vs: float = 2.0,
    acoustic: bool = False,
) -> dict[str, Array]:
    """What each member of a parameterization scatters, at opening angles in degrees."""
    degrees = real_array("angles", angles, "deg").ravel().tolist()
    patterns = _core.radiation_patterns(parameterization, vp_over_vs, acoustic, mode, degrees)
    return {member: np.reshape(amplitudes, np.shape(angles)) for member, amplitudes in patterns.items()}
