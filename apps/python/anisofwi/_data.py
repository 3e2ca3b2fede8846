"""Models and records as NumPy arrays, and their files."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._toml import inline

PathName: TypeAlias = str | PathLike[str]
Array: TypeAlias = NDArray[np.float64]


def real_array(name: str, values: ArrayLike) -> Array:
    """Refuses what a plain cast would change in silence."""
    if np.ma.is_masked(values):
        raise _core.InputError(f"{name} has masked values; fill them")
    try:
        return np.ascontiguousarray(np.asarray(values).astype(np.float64, casting="same_kind", copy=False))
    except (TypeError, ValueError) as error:
        raise _core.InputError(f"{name} must be an array of real numbers: {error}") from None


def as_pairs(values: ArrayLike) -> Array:
    """Complex values, with a last axis for their two parts."""
    return np.ascontiguousarray(values, dtype=np.complex128)[..., np.newaxis].view(np.float64)


def as_complex(pairs: Array) -> NDArray[np.complex128]:
    return pairs[..., 0] + 1j * pairs[..., 1]


def _quiet(overwrite: bool = False) -> _core.Options:
    options = _core.Options()
    options.quiet, options.overwrite = True, overwrite
    return options


def _assignments(keys: Mapping[str, object]) -> list[str]:
    return [f"{key}={inline(value)}" for key, value in keys.items()]


def _is_hdf5(file: PathName) -> bool:
    return Path(file).suffix.lower() in (".h5", ".hdf5")


def _save(write: Callable[[PathName, _core.Options], None], file: PathName, only: str, overwrite: bool) -> None:
    if _is_hdf5(file) and not only:
        write(file, _quiet(overwrite))
        return
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / "arrays.h5", _quiet())
        _core.convert(Path(folder) / "arrays.h5", file, [], only, _quiet(overwrite))


class Model(MutableMapping[str, Array]):
    """Fields on a grid, by name: a model, a gradient or an image.

    `spacing` is (dx, dz) or (dx, dy, dz) in metres, or one number for all, and `origin` is the first node's position.
    """

    def __init__(
        self, fields: Mapping[str, ArrayLike], spacing: float | Sequence[float], origin: Sequence[float] = ()
    ) -> None:
        self._fields = {name: real_array(name, values) for name, values in fields.items()}
        axes = min((values.ndim for values in self._fields.values()), default=2)
        self.spacing = tuple(
            np.full(axes, spacing, float).tolist() if np.ndim(spacing) == 0 else np.array(spacing).tolist()
        )
        self.origin = tuple(map(float, origin)) or (0.0,) * len(self.spacing)

    def __getitem__(self, name: str) -> Array:
        return self._fields[name]

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self._fields[name] = real_array(name, values)

    def __delitem__(self, name: str) -> None:
        del self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self)} on {self.shape} nodes, {self.spacing} m apart>"

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the grid."""
        return min((values.shape for values in self.values()), key=len, default=())

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """For Matplotlib: `imshow(model["vp"].T, extent=model.extent)`."""
        (left, top), (dx, dz) = ((pair[0], pair[-1]) for pair in (self.origin, self.spacing))
        return left - dx / 2, left + (self.shape[0] - 0.5) * dx, top + (self.shape[-1] - 0.5) * dz, top - dz / 2

    def save(self, file: PathName, *, field: str = "", overwrite: bool = False) -> None:
        """Writes float32, in the format of the extension. All but HDF5 hold one `field`."""
        data = _core.GridData(self._fields, self.spacing, self.origin)
        _save(lambda path, options: _core.write_fields(path, data, options), file, field, overwrite)


def model_of(data: _core.GridData) -> Model:
    return Model(data.fields, data.spacing, data.origin)


@dataclass(eq=False)
class Shot:
    """One source and its records. `shot["p"]` is `shot.data["p"]`."""

    source: ArrayLike
    """(x, z) or (x, y, z)"""
    receivers: ArrayLike
    """One such row for each."""
    data: dict[str, NDArray[Any]]
    """By component: (receivers, samples), or complex (receivers, frequencies)."""
    t0: float = 0.0
    """The time of sample 0."""

    def __getitem__(self, component: str) -> NDArray[Any]:
        return self.data[component]


@dataclass(eq=False)
class Records:
    """The shots of a survey, sampled every `dt` seconds or else at `frequencies`. `records[0]` is the first."""

    shots: list[Shot] = field(repr=False)
    dt: float = 0.0
    frequencies: ArrayLike = ()
    force: Sequence[float] | Literal["explosion"] | None = None
    """The source, where it is known."""

    def __getitem__(self, index: int) -> Shot:
        return self.shots[index]

    def __iter__(self) -> Iterator[Shot]:
        return iter(self.shots)

    def __len__(self) -> int:
        return len(self.shots)

    def save(self, file: PathName, *, component: str = "", overwrite: bool = False) -> None:
        """Writes float32, in the format of the extension: all components, or one."""
        survey = survey_of(self)
        _save(lambda path, options: _core.write_records(path, survey, options), file, component, overwrite)


def survey_of(records: Records) -> _core.SurveyData:
    frequencies = real_array("frequencies", records.frequencies).ravel().tolist()
    shots = [
        _core.ShotData(
            real_array("source", shot.source).ravel().tolist(),
            real_array("receivers", shot.receivers),
            {name: as_pairs(data) if frequencies else real_array(name, data) for name, data in shot.data.items()},
            shot.t0,
        )
        for shot in records.shots
    ]
    if isinstance(records.force, str) and records.force != "explosion":
        raise _core.InputError(f"force is {records.force!r}; give a direction (x, z), 'explosion' or None")
    direction = [] if records.force is None or isinstance(records.force, str) else list(records.force)
    return _core.SurveyData(shots, records.dt, frequencies, isinstance(records.force, str), direction)


def records_of(survey: _core.SurveyData, precision: type[np.floating[Any]]) -> Records:
    frequencies = np.array(survey.frequencies)

    def stored(values: Array) -> NDArray[Any]:
        if frequencies.size:
            return as_complex(values).astype(np.result_type(precision, np.complex64))
        return values.astype(precision)

    shots = [
        Shot(
            np.array(shot.source),
            shot.receivers,
            {name: stored(data) for name, data in shot.components.items()},
            shot.t0,
        )
        for shot in survey.shots
    ]
    return Records(shots, survey.dt, frequencies, "explosion" if survey.explosion else tuple(survey.force) or None)


def read_model(file: PathName, *, field: str = "", **keys: object) -> Model:
    """Reads a model, gradient or image in any format. `keys` say what the file does not, as in `nx=737, dx=12.5`."""
    return model_of(_core.read_fields(file, _assignments(keys), field, _quiet()))


def read_records(file: PathName, **keys: object) -> Records:
    """Reads records in any format. `keys` are those of a job's [data], as in `elevation="down"`."""
    if keys or not _is_hdf5(file):
        with tempfile.TemporaryDirectory() as folder:
            _core.convert(file, Path(folder) / "data.h5", _assignments(keys), "", _quiet())
            return read_records(Path(folder) / "data.h5")
    return records_of(_core.read_records(file), np.float32)
