"""Models and records as NumPy arrays, and their files."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, as_complex, as_pairs, real_array, real_number
from ._fields import AXES, field_of, fields_of, grid_keys
from ._labels import positions
from ._messages import engine_options, warn
from ._toml import inline
from ._traces import at_frequencies, masked_receivers, start_of, traces_of

PathName: TypeAlias = str | PathLike[str]


def _assignments(keys: Mapping[str, object]) -> list[str]:
    return [f"{key}={inline(value, key)}" for key, value in keys.items()]


def _is_hdf5(file: PathName) -> bool:
    return Path(file).suffix.lower() in (".h5", ".hdf5")


def _save(write: Callable[[PathName, _core.Options], None], file: PathName, only: str, overwrite: bool) -> None:
    if _is_hdf5(file) and not only:
        write(file, engine_options(overwrite=overwrite))
        return
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / "arrays.h5", engine_options())
        _core.convert(Path(folder) / "arrays.h5", file, [], only, engine_options(overwrite=overwrite))


class Model(MutableMapping[str, Array]):
    """Fields on a grid, by name: a model, a gradient or an image.

    `spacing` is (dx, dz) or (dx, dy, dz) in metres, or one number for all, and `origin` is the first node's position.
    Arrays with coordinates, such as those of an xarray Dataset, give both.
    """

    def __init__(
        self, fields: Mapping[str, ArrayLike], spacing: float | Sequence[float] = (), origin: Sequence[float] = ()
    ) -> None:
        steps = real_array("spacing", spacing, "m")
        self.spacing: tuple[float, ...] = tuple(np.full(3, steps).tolist() if steps.ndim == 0 else steps.tolist())
        self.origin: tuple[float, ...] = tuple(positions("origin", origin).tolist())
        grid = grid_keys(self.spacing, self.origin)
        laid = {name: field_of(name, values, grid) for name, values in fields_of(fields).items()}
        self._fields = {name: one.values for name, one in laid.items()}
        count = min((values.ndim for values in self._fields.values()), default=2)
        if steps.ndim == 0:
            self.spacing = (float(steps),) * count
        for one in laid.values():
            one.require_on(grid, "the Model")
            grid = one.grid | grid
        axes = AXES.get(count, "")
        if not self.spacing and all(f"d{axis}" in grid for axis in axes):
            self.spacing = tuple(grid[f"d{axis}"] for axis in axes)
        if not self.origin and len(self.spacing) == len(axes):
            self.origin = tuple(grid.get(f"{axis}0", 0.0) for axis in axes)
        self.origin = self.origin or (0.0,) * len(self.spacing)

    def __getitem__(self, name: str) -> Array:
        return self._fields[name]

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        grid = grid_keys(self.spacing, self.origin)
        laid = field_of(name, values, grid)
        laid.require_on(grid, "the Model")
        self._fields[name] = laid.values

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
    """By component: (receivers, samples), or complex (receivers, frequencies). Masked traces are dropped."""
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
        records, masked = without_masked(plain_records(self))
        if masked:
            warn(f"{file}: the traces of {masked} masked receivers are written as zeros, which a job drops")
        survey = survey_of(records)
        _save(lambda path, options: _core.write_records(path, survey, options), file, component, overwrite)


def plain_records(records: Records) -> Records:
    """In NumPy's arrays and SI units, as their labels say. They keep their masks."""
    dt = real_number("dt", records.dt, "s")
    frequencies = real_array("frequencies", records.frequencies, "Hz").ravel()
    shots = []
    for number, shot in enumerate(records.shots):
        source = positions(f"the source of shot {number}", shot.source).ravel()
        receivers = positions(f"the receivers of shot {number}", shot.receivers)
        t0, data = real_number(f"t0 of shot {number}", shot.t0, "s"), {}
        for component, given in shot.data.items():
            name = f"{component} of shot {number}"
            traces = traces_of(name, given, source, receivers)
            if not dt and not frequencies.size:
                dt, frequencies = traces.dt or 0.0, frequencies if traces.frequencies is None else traces.frequencies
            t0, data[component] = start_of(name, traces, dt, t0), at_frequencies(name, traces, frequencies)
        shots.append(Shot(source, receivers, data, t0))
    force = records.force
    if force is not None and not isinstance(force, str):
        force = tuple(positions("force", force).tolist())
    return Records(shots, dt, frequencies, force)


def without_masked(records: Records) -> tuple[Records, int]:
    """Plain records with zeros at each receiver that has a masked trace, and the number of those."""
    shots, count = [], 0
    for number, shot in enumerate(records.shots):
        masked = [name for name, values in shot.data.items() if np.ma.is_masked(values)]
        rows = {row for name in masked for row in masked_receivers(f"{name} of shot {number}", shot[name])}
        data = {name: np.array(values) if rows else np.asarray(values) for name, values in shot.data.items()}
        for values in data.values() if rows else ():
            values[[row for row in rows if row < len(values)]] = 0
        shots.append(replace(shot, data=data))
        count += len(rows)
    return replace(records, shots=shots), count


def survey_of(records: Records) -> _core.SurveyData:
    """Of plain records."""
    frequencies = np.asarray(records.frequencies).tolist()
    array = as_pairs if frequencies else real_array
    shots = [
        _core.ShotData(
            np.asarray(shot.source).tolist(),
            np.asarray(shot.receivers),
            {name: array(f"{name} of shot {number}", data) for name, data in shot.data.items()},
            shot.t0,
        )
        for number, shot in enumerate(records.shots)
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


def write_own_file(value: Model | Records, file: Path) -> None:
    """HDF5, of a model or of plain records. Under MPI each process writes its own, where `save` leaves it to one."""
    if isinstance(value, Model):
        _core.write_fields(file, _core.GridData(dict(value), value.spacing, value.origin), engine_options(alone=True))
    else:
        _core.write_records(file, survey_of(value), engine_options(alone=True))


def read_model(file: PathName, *, field: str = "", **keys: object) -> Model:
    """Reads a model, gradient or image in any format. `keys` say what the file does not, as in `nx=737, dx=12.5`."""
    return model_of(_core.read_fields(file, _assignments(keys), field, engine_options(alone=True)))


def read_records(file: PathName, **keys: object) -> Records:
    """Reads records in any format. `keys` are those of a job's [data], as in `elevation="down"`."""
    if keys or not _is_hdf5(file):
        with tempfile.TemporaryDirectory() as folder:
            _core.convert(file, Path(folder) / "data.h5", _assignments(keys), "", engine_options(alone=True))
            return read_records(Path(folder) / "data.h5")
    return records_of(_core.read_records(file, engine_options(alone=True)), np.float32)
