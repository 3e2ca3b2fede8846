"""Waveform inversion for anisotropic earth models.

A job is the path of a job file, or a dict with the same keys, in which NumPy arrays may stand for files:

    job = anisofwi.starter("helmholtz")
    result = anisofwi.invert(job, changes={"stage.iterations": 2})
    result.model["vp"]

Units are SI, and arrays are (nx, nz) or (nx, ny, nz) with z down, unless they have units or labels of their own.
Warnings are of the category InputWarning. Calls release the GIL, and Ctrl-C stops them.
"""

from . import _loading  # noqa: F401

# isort: split
from . import _core
from ._core import InputError, RunError
from ._data import Model, Records, Shot, read_model, read_records
from ._hooks import Iteration, Misfit, ShotInfo
from ._job import JobLike, demo, starter
from ._messages import InputWarning
from ._problem import Problem
from ._tasks import Options, Result, check, gradient, invert, migrate, radiation, simulate, uncertainty

__version__ = _core.version()
__all__ = [
    "InputError",
    "InputWarning",
    "Iteration",
    "JobLike",
    "Misfit",
    "Model",
    "Options",
    "Problem",
    "Records",
    "Result",
    "RunError",
    "Shot",
    "ShotInfo",
    "check",
    "demo",
    "gradient",
    "invert",
    "migrate",
    "radiation",
    "read_model",
    "read_records",
    "simulate",
    "starter",
    "uncertainty",
]
