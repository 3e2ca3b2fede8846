"""From a path or a dict to a job."""

import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypeAlias

from . import _core
from ._data import PathName
from ._inputs import Inputs
from ._toml import document, inline

JobLike: TypeAlias = PathName | Mapping[str, Any]
"""The path of a job file, or a dict with the same keys. In a dict, paths are relative to the working directory.

An array may stand for a field of [model] or [truth] and for the wavelet's file, a Model or an xarray Dataset for a
whole section or its file, and Records for [data] or its file.
"""


def demo(name: str = "") -> dict[str, Any]:
    """A built-in job: "anisotropy", which is the default, "valhall", "ewi", "rewi", "tv" or "3d"."""
    return tomllib.loads(_core.Job.demo(name, []).text())


def starter(physics: str) -> dict[str, Any]:
    """The small job that `anisofwi init` writes, for "elastic", "pseudo-analytic" or "helmholtz"."""
    return tomllib.loads(_core.Job.starter(physics).text())


def _grid_of(job: JobLike, changes: Mapping[str, object]) -> dict[str, float]:
    """The numbers that the job states under [grid]. The engine tells what is wrong with any of them."""
    keys: dict[str, float] = {}
    with suppress(OSError, ValueError, TypeError):
        whole = job if isinstance(job, Mapping) else tomllib.loads(Path(job).read_text("utf-8-sig"))
        stated: Any = changes.get("grid", whole.get("grid", {}))
        dotted = {key.removeprefix("grid."): value for key, value in changes.items() if key.startswith("grid.")}
        keys = tomllib.loads(document({**stated, **dotted}))
    return {key: value for key, value in keys.items() if isinstance(value, int | float)}


def _with_grid_shape(job: dict[str, Any], shape: tuple[int, ...]) -> dict[str, Any]:
    """A grid that gives no counts has those of the model's bare arrays."""
    grid = job.get("grid")
    if not isinstance(grid, Mapping) or {"nx", "ny", "nz"} & grid.keys():
        return job
    names = {2: ("nx", "nz"), 3: ("nx", "ny", "nz")}.get(len(shape), ())
    return {**job, "grid": {**dict(zip(names, shape, strict=False)), **grid}}


def _written(job: JobLike, changes: Mapping[str, object] | None, folder: Path) -> tuple[str, list[str], Inputs]:
    """The text of a dict, and the overrides of any job."""
    if not isinstance(job, str | os.PathLike | Mapping):
        raise _core.InputError(f"a job is the path of a file, or a dict; this is a {type(job).__name__}")
    inputs, text = Inputs(folder, _grid_of(job, changes or {})), ""
    if isinstance(job, Mapping):
        resolved = {key: inputs.resolve(key, value) for key, value in job.items()}
        text = document(_with_grid_shape(resolved, inputs.bare_shape))
    changed = [pair for key, value in (changes or {}).items() for pair in inputs.resolve_change(key, value).items()]
    return text, [f"{key}={inline(value, key)}" for key, value in changed], inputs


def parse(job: JobLike, changes: Mapping[str, object] | None, folder: Path) -> _core.Job:
    """Its arrays are stored in `folder`."""
    text, overrides, _ = _written(job, changes, folder)
    return _core.Job.from_text(text, "", overrides) if isinstance(job, Mapping) else _core.Job.from_file(job, overrides)


@dataclass(frozen=True)
class PortableJob:
    """A job as it was when it was parsed, which means the same in any working directory."""

    text: str
    directory: Path
    overrides: list[str]
    folder: Path
    files: set[str]
    """Those of its arrays, in `folder`."""

    def parse(self) -> _core.Job:
        return _core.Job.from_text(self.text, self.directory, self.overrides)

    def read_arrays(self) -> dict[str, bytes]:
        return {name: (self.folder / name).read_bytes() for name in self.files}

    def moved(self, arrays: Mapping[str, bytes], folder: Path) -> Self:
        """The job, with those arrays written to a new folder."""
        folder.mkdir()
        texts = [self.text, *self.overrides]
        for name, contents in arrays.items():
            (folder / name).write_bytes(contents)
            texts = [text.replace(inline(self.folder / name), inline(folder / name)) for text in texts]
        return replace(self, text=texts[0], overrides=texts[1:], folder=folder)


def parse_portable(job: JobLike, changes: Mapping[str, object] | None, folder: Path) -> tuple[_core.Job, PortableJob]:
    text, overrides, inputs = _written(job, changes, folder)
    if isinstance(job, Mapping):
        directory = Path.cwd()
        parsed = _core.Job.from_text(text, directory, overrides)
    else:
        directory = Path(job).absolute().parent
        parsed = _core.Job.from_file(Path(job).absolute(), overrides)
    return parsed, PortableJob(parsed.text(), directory, overrides, inputs.folder, inputs.files)
