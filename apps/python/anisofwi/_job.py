"""From a path or a dict to a job. Arrays become files, so they pass the same checks as any other input."""

import hashlib
import os
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._data import Model, PathName, Records, real_array
from ._toml import document, inline

JobLike: TypeAlias = PathName | Mapping[str, Any]
"""The path of a job file, or a dict with the same keys. In a dict, paths are relative to the working directory.

An array may stand for a field of [model] or [truth] and for the wavelet's file, a Model for a whole section or its
file, and Records for [data] or its file.
"""


def demo(name: str = "") -> dict[str, Any]:
    """A built-in job: "anisotropy", which is the default, "valhall", "ewi", "rewi", "tv" or "3d"."""
    return tomllib.loads(_core.Job.demo(name, []).text())


def starter(physics: str) -> dict[str, Any]:
    """The small job that `anisofwi init` writes, for "elastic", "pseudo-analytic" or "helmholtz"."""
    return tomllib.loads(_core.Job.starter(physics).text())


def _fingerprint(value: object, digest: "hashlib._Hash") -> None:
    if isinstance(value, Model):
        _fingerprint([value.spacing, value.origin, dict(value)], digest)
    elif isinstance(value, Records):
        _fingerprint([value.dt, value.frequencies, value.force, *map(vars, value.shots)], digest)
    elif isinstance(value, dict | list):
        for part in [list(entry) for entry in value.items()] if isinstance(value, dict) else value:
            _fingerprint(part, digest)
    elif isinstance(value, np.ndarray):
        digest.update(repr((value.shape, value.dtype.str)).encode() + value.tobytes())
    else:
        digest.update(repr(value).encode())


class _Inputs:
    """A file is named after its contents. So none is ever replaced, and a run can be resumed from the same arrays."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()

    def store(self, name: str, value: object, suffix: str, save: Callable[[Path], None]) -> Path:
        digest = hashlib.sha256()
        _fingerprint(value, digest)
        file = self.folder / f"{'.'.join(filter(str.isidentifier, name.split('.')))}-{digest.hexdigest()[:12]}{suffix}"
        if not file.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            partial = file.with_suffix(f".{os.getpid()}{suffix}")
            save(partial)
            partial.replace(file)
        return file

    def resolve(self, key: str, value: object) -> object:
        """The value of a dotted key, with files in the place of its arrays."""
        if isinstance(value, Model | Records):
            file = self.store(key, value, ".h5", value.save)
            return {"file": file} if "." not in key else file
        if isinstance(value, Mapping):
            return {name: self.resolve(f"{key}.{name}", entry) for name, entry in value.items()}
        if key.startswith(("model.", "truth.", "wavelet.file")) and hasattr(value, "__array__") and np.ndim(value) > 0:
            array = real_array(key, value)
            return self.store(key, array, ".npy", lambda file: np.save(file, array))
        return value


def _with_grid_shape(job: Mapping[str, Any]) -> Mapping[str, Any]:
    """A grid that gives no counts has those of the model's arrays."""
    grid, model = job.get("grid"), job.get("model")
    if not isinstance(grid, Mapping) or not isinstance(model, dict) or {"nx", "ny", "nz"} & grid.keys():
        return job
    shape = max((np.shape(values) for values in model.values() if hasattr(values, "__array__")), key=len, default=())
    names = {2: ("nx", "nz"), 3: ("nx", "ny", "nz")}.get(len(shape), ())
    return {**job, "grid": {**dict(zip(names, shape, strict=False)), **grid}}


def parse(job: JobLike, changes: Mapping[str, object] | None, folder: Path) -> _core.Job:
    """Its arrays are stored in `folder`."""
    inputs = _Inputs(folder)
    overrides = [f"{key}={inline(inputs.resolve(key, value))}" for key, value in (changes or {}).items()]
    if isinstance(job, str | os.PathLike):
        return _core.Job.from_file(job, overrides)
    if not isinstance(job, Mapping):
        raise _core.InputError(f"a job is the path of a file, or a dict; this is a {type(job).__name__}")
    resolved = {key: inputs.resolve(key, value) for key, value in _with_grid_shape(job).items()}
    return _core.Job.from_text(document(resolved), "", overrides)
