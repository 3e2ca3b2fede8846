"""The names and coordinates of an array's dimensions, as xarray and pandas keep them."""

import re
from dataclasses import dataclass

import numpy as np

from ._arrays import Array, Foreign, attributes_of, masked_array, real_array, unit_label
from ._core import InputError, meaning_of_axis

# The engine knows the axes of models. An offset is x there, but a dimension of that name runs over receivers here.
_OF_RECORDS = {
    "frequency": ("f", "freq", "frequency", "frequencies"),
    "sample": ("sample", "nt"),
    "receiver": ("receiver", "rec", "trace", "channel", "station", "geophone", "offset"),
}
_RECORD_AXES = {name: meaning for meaning, names in _OF_RECORDS.items() for name in names}


def _parts(name: str) -> tuple[str, str]:
    """Of "Depth (km)" or "receiver_x_m": the axis that it names, if any, and the unit."""
    text = re.sub(r"^(source|src|receiver|rec|cdp|utm)[ _]|^[srg](?=[xyz](\b|_))", "", name.strip().lower())
    found = re.fullmatch(r"(.*?)(?:[\s_]*[(\[](.+)[)\]]|_(m|km|ft|s|ms|hz))?", text, re.DOTALL)
    assert found
    axes = (_RECORD_AXES.get(word) or meaning_of_axis(word) for word in (found[1], found[1].removesuffix("s")))
    return next(filter(None, axes), ""), found[2] or found[3] or ""


def _meaning(name: str) -> str:
    return _parts(name)[0].replace("elevation", "z")


@dataclass(frozen=True)
class Coordinate:
    """Labels along one dimension, or a column of a table."""

    name: str
    labels: Foreign

    @property
    def meaning(self) -> str:
        """One of x, y, z and time, a key of `_OF_RECORDS`, or empty."""
        if getattr(getattr(self.labels, "dtype", None), "kind", "") in ("m", "M"):
            return "time"
        attributes = attributes_of(self.labels)
        names = (self.name, attributes.get("axis", ""), attributes.get("standard_name", ""))
        return next(filter(None, (_meaning(str(name)) for name in names)), "")

    @property
    def unit(self) -> str:
        return unit_label(self.labels) or _parts(self.name)[1]

    @property
    def positive(self) -> str:
        """ "up", "down", or empty if it does not say."""
        stated = str(attributes_of(self.labels).get("positive", "")).lower()
        return stated or ("up" if _parts(self.name)[0] == "elevation" else "")

    @property
    def only_counts(self) -> bool:
        """True of 0, 1, 2 and so on, as whole numbers without a unit."""
        labels = np.asarray(self.labels)
        if labels.dtype.kind not in "iu" or self.unit or not labels.size:
            return False
        return labels[0] in (0, 1) and bool(np.all(np.diff(labels) == 1))

    def values(self, owner: str, unit: str) -> Array:
        """In `unit`, with z down."""
        values = real_array(f"{self.name} of {owner}", self.labels, unit, self.unit)
        if not np.isfinite(values).all():
            raise InputError(f"{self.name} of {owner} holds NaN or infinity; mend it")
        return 0.0 - values if self.meaning == "z" and self.positive == "up" else values

    def step(self, rising: Array) -> float | None:
        """Of its sorted values, without their rounding; None if they are uneven."""
        step = (rising[-1] - rising[0]) / (rising.size - 1)
        is_single = getattr(self.labels, "dtype", None) == np.float32
        rounding = np.abs(rising).max() * (2.0**-23 if is_single else 2.0**-50)
        if not step > 0 or np.abs(rising - rising[0] - step * np.arange(rising.size)).max() > 0.01 * step + rounding:
            return None
        shorter = (float(f"{step:.{digits}g}") for digits in range(1, 18))
        return next(short for short in shorter if abs(short - step) * (rising.size - 1) <= rounding)


@dataclass(frozen=True)
class Dimension:
    name: str
    coordinates: list[Coordinate]
    """Its own index comes last, since any other is there to say more."""

    @property
    def meaning(self) -> str:
        own = _meaning(self.name)
        return own or next(filter(None, (coordinate.meaning for coordinate in self.coordinates[::-1])), "")

    def coordinate(self, meaning: str) -> Coordinate | None:
        found = [coordinate for coordinate in self.coordinates[::-1] if coordinate.meaning == meaning]
        return min(found, key=lambda coordinate: coordinate.only_counts, default=None)


def dimensions_of(values: Foreign) -> list[Dimension]:
    """Empty for an array that has no labels."""
    if hasattr(values, "iloc"):
        return [
            Dimension(str(index.name or ""), [] if _is_default(index) else [Coordinate(str(index.name or ""), index)])
            for index in values.axes
        ]
    if hasattr(values, "maxshape") and hasattr(values, "dims"):  # A dataset of h5py.
        return _scaled_dimensions(values)
    names = getattr(values, "dims", getattr(values, "dimensions", None))
    if not isinstance(names, tuple):
        return []
    if hasattr(values, "ncattrs"):  # A variable of netCDF4, whose coordinates are in its group.
        others = values.group().variables
        return [Dimension(name, [Coordinate(name, others[name])] if name in others else []) for name in names]
    coordinates = getattr(values, "coords", {})
    keys = sorted(coordinates, key=lambda key: key in names)
    return [
        Dimension(
            str(name),
            [Coordinate(str(key), along) for key in keys if (along := _along(coordinates[key], name)) is not None],
        )
        for name in names
    ]


def _scaled_dimensions(dataset: Foreign) -> list[Dimension]:
    dimensions = []
    for axis in dataset.dims:
        scales = [Coordinate(name or scale.name.rpartition("/")[2], scale) for name, scale in axis.items()]
        dimensions.append(Dimension(axis.label or (scales[0].name if scales else ""), scales))
    return dimensions if any(dimension.name for dimension in dimensions) else []


def _along(coordinate: Foreign, dimension: object) -> Foreign:
    """Its values along one dimension, if it changes along no other, as those of meshgrid do. Otherwise None."""
    if dimension not in coordinate.dims:
        return None
    line = coordinate.isel(dict.fromkeys(set(coordinate.dims) - {dimension}, 0))
    return line if coordinate.ndim == 1 or bool((coordinate.variable == line.variable).all()) else None


def _is_default(index: Foreign) -> bool:
    """What pandas gives a table that has no labels."""
    return (getattr(index, "start", None), getattr(index, "step", None)) == (0, 1)


def _columns(name: str, table: Foreign) -> list[Coordinate]:
    names = getattr(getattr(table, "dtype", None), "names", None)
    if hasattr(table, "data_vars"):
        names = table.variables
    elif hasattr(table, "columns"):
        names = table.columns
    if names is not None:
        return [Coordinate(str(column), table[column]) for column in names]
    for axis, dimension in enumerate(dimensions_of(table)):
        for coordinate in dimension.coordinates:
            words = np.asarray(coordinate.labels).tolist()
            if all(isinstance(word, str) and Coordinate(word, None).meaning for word in words):
                return list(map(Coordinate, words, np.moveaxis(masked_array(name, table, "m"), axis, 0)))
    return []


def positions(name: str, table: Foreign) -> Array:
    """(x, z) or (x, y, z) along the last axis. Columns that have such names may be in any order."""
    columns = sorted((c for c in _columns(name, table) if c.meaning in ("x", "y", "z")), key=lambda c: c.meaning)
    if len(columns) < 2:
        return real_array(name, table, "m")
    if "".join(column.meaning for column in columns) not in ("xz", "xy", "xyz"):
        raise InputError(f"{name} has the columns {', '.join(c.name for c in columns)}; give one each of x, (y) and z")
    return np.stack(np.broadcast_arrays(*(column.values(name, "m") for column in columns)), axis=-1)
