"""The arrays of a job become files, so they pass the same checks as any other input."""

import hashlib
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._arrays import Foreign, real_array
from ._data import Model, Records, Shot, plain_records, without_masked, write_own_file
from ._fields import AXES, Field, field_of, fields_of, spacing_in
from ._labels import dimensions_of, positions
from ._traces import wavelet_of
from ._units import FIELD_UNITS

_SECTIONS = ("model", "truth")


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


def _is_plain(value: object) -> bool:
    """True if `_fingerprint` sees all of it. Checkpoints hold the names of such files, so those must not change."""
    if isinstance(value, Records | Shot):
        return all(map(_is_plain, vars(value).values()))
    if isinstance(value, dict | list):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    if isinstance(value, tuple):
        return all(np.isscalar(entry) for entry in value)
    return value is None or np.isscalar(value) or type(value) is np.ndarray


def _is_array(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and not isinstance(value[0], str | os.PathLike | Mapping)
    return hasattr(value, "__array__") and not isinstance(value, Mapping) and len(np.shape(value)) > 0


def _is_field(key: str) -> bool:
    return key.partition(".")[0] in _SECTIONS and key.count(".") == 1 and not key.endswith(".file")


class Inputs:
    """A file is named after its contents. So none is ever replaced, and a run can be resumed from the same arrays."""

    def __init__(self, folder: Path, grid: Mapping[str, float]) -> None:
        self.folder = folder.resolve()
        self.grid = grid
        self.files: set[str] = set()
        self.bare_shape: tuple[int, ...] = ()
        """That of the fields of [model] that have no coordinates, and so lie on the grid."""

    def store(self, name: str, value: object, suffix: str, save: Callable[[Path], None]) -> Path:
        digest = hashlib.sha256()
        _fingerprint(value, digest)
        file = self.folder / f"{'.'.join(filter(str.isidentifier, name.split('.')))}-{digest.hexdigest()[:12]}{suffix}"
        if not file.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            unfinished = file.with_suffix(f".{os.getpid()}{suffix}")
            save(unfinished)
            unfinished.replace(file)
        self.files.add(file.name)
        return file

    def resolve(self, key: str, value: Foreign) -> object:
        """The value of a dotted key, with files in the place of its arrays."""
        key = key.lower()
        section = key.removesuffix(".file")
        if section in _SECTIONS and (dimensions_of(value) or hasattr(value, "data_vars")):
            return self._labelled_section(key, value)
        if isinstance(value, Model | Records):
            plain = without_masked(plain_records(value))[0] if isinstance(value, Records) else value
            file = self.store(key, value if _is_plain(value) else plain, ".h5", partial(write_own_file, plain))
            return {"file": file} if "." not in key else file
        if section == "data" and hasattr(value, "__array__") and not isinstance(value, np.str_ | np.ndarray):
            raise _core.InputError(f"{key}: give Records, of a Shot for each source; their data may have labels")
        if key in ("survey.sources", "survey.receivers") and hasattr(value, "__array__"):
            return positions(key, value)
        if _is_field(key) and isinstance(value, Mapping) and _is_array(value.get("file")):
            return self._field_table(key, value)
        if isinstance(value, Mapping):
            return {name: self.resolve(f"{key}.{name}", entry) for name, entry in value.items()}
        if not _is_array(value):
            return value
        if _is_field(key):
            table = self._field_table(key, {"file": value}, key)
            return table if len(table) > 1 else table["file"]
        if key == "wavelet.file":
            return self._wavelet(key, value)
        return self._store_array(key, real_array(key, value)) if key.startswith(("model.", "truth.")) else value

    def resolve_change(self, key: str, value: object) -> dict[str, object]:
        """The labels of a field's `file` become the keys beside it."""
        key = key.lower()
        field = key.removesuffix(".file")
        if field != key and _is_field(field) and _is_array(value):
            return {f"{field}.{name}": entry for name, entry in self._field_table(field, {"file": value}).items()}
        return {key: self.resolve(key, value)}

    def _store_array(self, key: str, array: Foreign) -> Path:
        return self.store(key, array, ".npy", lambda file: np.save(file, array))

    def _labelled_section(self, key: str, value: Foreign) -> object:
        name = str(getattr(value, "name", "")).lower()
        fields = fields_of(value) if hasattr(value, "data_vars") else {name if name in FIELD_UNITS else "vp": value}
        if key in _SECTIONS:
            return self.resolve(key, fields)
        model = Model(fields)
        return self.resolve(key, model if model.spacing else Model(fields, self._spacing(key, {}, len(model.shape))))

    def _spacing(self, key: str, own: Mapping[str, float], count: int) -> list[float]:
        """Along an axis without coordinates, it is the grid's."""
        steps = {axis: own.get(f"d{axis}") or spacing_in(self.grid, axis) for axis in AXES.get(count, "")}
        if missing := [axis for axis, step in steps.items() if step is None]:
            raise _core.InputError(f"{key} has no coordinates along {missing[0]}; give them, or dx under [grid]")
        return [step for step in steps.values() if step is not None]

    def _field_table(self, key: str, table: Mapping[str, Any], stored_as: str = "") -> dict[str, object]:
        """The keys beside an array win over what it says itself, as they do over a file's header."""
        label = "" if table.keys() & {"unit", "scale"} else None
        if "order" in table:
            field = Field(key, real_array(key, table["file"], label=label))
        else:
            field = field_of(key, table["file"], self.grid, label)
        if "x0" not in table:
            field.forget_foreign_coordinates(self.grid)
        axes = AXES.get(field.values.ndim, "")
        keys: dict[str, object] = {"order": axes} if field.is_oriented else {}
        if field.grid and "dx" not in table:
            steps = self._spacing(key, field.grid, len(axes))
            keys |= {f"{axis}0": self.grid.get(f"{axis}0", 0.0) for axis in axes} | field.grid
            keys |= {f"d{axis}": step for axis, step in zip(axes, steps, strict=True)}
        elif stored_as.startswith("model."):
            self.bare_shape = max(self.bare_shape, field.values.shape, key=len)
        return {**keys, **table, "file": self._store_array(stored_as or f"{key}.file", field.values)}

    def _wavelet(self, key: str, value: Foreign) -> Path:
        wavelet = wavelet_of(key, value)
        amplitudes = real_array(key, wavelet.values)
        if wavelet.dt is None:
            return self._store_array(key, amplitudes)
        table = np.column_stack([(wavelet.t0 or 0.0) + wavelet.dt * np.arange(amplitudes.size), amplitudes])
        return self.store(key, table, ".csv", lambda file: np.savetxt(file, table))
