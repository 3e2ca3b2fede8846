"""A field of a model, laid out as its labels say: (nx, nz) or (nx, ny, nz), evenly spaced, with z down."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, Foreign, attributes_of, real_array
from ._core import InputError
from ._labels import Coordinate, Dimension, dimensions_of
from ._messages import warn
from ._units import FIELD_UNITS, factor

AXES = {2: "xz", 3: "xyz"}
_MOST_RESAMPLED_NODES = 2e8


def grid_keys(spacing: Sequence[float], origin: Sequence[float]) -> dict[str, float]:
    """As under [grid]."""
    keys = {f"d{axis}": step for axis, step in zip(AXES.get(len(spacing), ""), spacing, strict=False)}
    return keys | {f"{axis}0": first for axis, first in zip(AXES.get(len(origin), ""), origin, strict=False)}


def spacing_in(grid: Mapping[str, float], axis: str) -> float | None:
    return grid.get(f"d{axis}", grid.get("dx"))


def fields_of(fields: Mapping[str, Foreign]) -> dict[str, Foreign]:
    """A Dataset's variables may be in capitals, and those without dimensions may be its notes, such as the map's."""
    if not hasattr(fields, "data_vars"):
        return dict(fields)
    named = {str(name).lower(): values for name, values in fields.items()}
    return {name: values for name, values in named.items() if values.ndim or name in FIELD_UNITS}


@dataclass
class Field:
    name: str
    values: Array
    grid: dict[str, float] = field(default_factory=dict)
    """The spacing and origin that its coordinates give."""
    is_oriented: bool = False
    """True if its labels say which axis is which."""
    is_resampled: bool = False
    places: NDArray[np.intp] | None = None
    """For each node, its flat index in the array as that was given; None if no node has moved."""
    given_shape: tuple[int, ...] = ()

    def require_on(self, grid: Mapping[str, float], owner: str) -> None:
        """Refuses coordinates that put a node more than a hundredth of a cell from where `grid` has it."""
        for axis, count in zip(AXES.get(self.values.ndim, ""), self.values.shape, strict=False):
            if (step := self.grid.get(f"d{axis}")) is None:
                continue
            first = self.grid[f"{axis}0"]
            wanted_step, wanted_first = grid.get(f"d{axis}", step), grid.get(f"{axis}0", first)
            if abs(first - wanted_first) + abs(step - wanted_step) * (count - 1) > 0.01 * step:
                raise InputError(
                    f"{self.name}: its {axis} starts at {first:g} m in steps of {step:g} m, but that of {owner} at "
                    f"{wanted_first:g} m in steps of {wanted_step:g} m; interpolate it, or mend its coordinates"
                )

    def forget_foreign_coordinates(self, grid: Mapping[str, float]) -> None:
        """Puts an array of the grid's shape on the grid, if its coordinates are in km or lie wholly beside it."""
        axes = AXES.get(self.values.ndim, "")
        if (
            self.values.shape != tuple(grid.get(f"n{axis}") for axis in axes)
            or not {"dx"} <= self.grid.keys() & grid.keys()
        ):
            return
        ratio, length = grid["dx"] / self.grid["dx"], grid["dx"] * (grid["nx"] - 1)
        is_elsewhere = np.isclose(ratio, 1) and abs(self.grid["x0"] - grid.get("x0", 0.0)) > length
        if is_elsewhere or np.isclose(ratio, 1000):
            remedy = "state x0 beside it to place it" if is_elsewhere else "give them units"
            warn(f"{self.name}: its coordinates are not the grid's, but it has that shape, and is put on it; {remedy}")
            self.grid = {}

    def as_given(self, values: Array) -> Array:
        """Other values on its nodes, in the layout that it came in."""
        if self.places is None:
            return values
        result = np.empty(self.given_shape)
        result.flat[self.places.ravel()] = values.ravel()
        return result


def _axis_order(name: str, dimensions: list[Dimension]) -> list[int]:
    """Which dimension is x, (y) and z. Those whose names say nothing take the axes that are left, in turn."""
    meanings = [dimension.meaning for dimension in dimensions]
    names = ", ".join(repr(dimension.name) for dimension in dimensions)
    if {"time", "frequency"} & set(meanings):
        raise InputError(f"{name}: its dimensions are {names}; a model is in x and depth, so convert it")
    axes = AXES[len(dimensions)]
    if "y" not in axes:  # A section along y, or an image whose rows are y.
        meanings = [("x" if "z" in meanings else "z") if meaning == "y" else meaning for meaning in meanings]
    if any(meanings.count(axis) > 1 for axis in axes):
        raise InputError(f"{name}: two of its dimensions, {names}, are one axis; name them {', '.join(axes)}")
    unnamed = (place for place, meaning in enumerate(meanings) if meaning not in tuple(axes))
    return [meanings.index(axis) if axis in meanings else next(unnamed) for axis in axes]


def _coordinate_of(name: str, dimension: Dimension, axis: str, spacing: float | None) -> Coordinate | None:
    """The one that gives positions, if any does."""
    found = dimension.coordinate(axis) or dimension.coordinate("y") or dimension.coordinate("")
    if found is None and (offset := dimension.coordinate("receiver")):
        found = Coordinate(axis if offset.name.lower().startswith("offset") else f"the {offset.name}", offset.labels)
    if found is None:
        return None
    if found.meaning or (found.unit and factor(found.unit, "m")):
        if not found.only_counts or spacing in (None, 1.0):
            return found
        warn(f"{name}: its {found.name} is taken to count the nodes; if it is in metres, give it units or floats")
    elif not found.only_counts and dimension.meaning not in ("x", "y", "z"):
        warn(f"{name}: its coordinate {found.name!r} is not used, and runs along {axis}; name it x, y or z to use it")
    return None


def _nodes(name: str, coordinate: Coordinate, axis: str, grid: Mapping[str, float]) -> Array:
    nodes = coordinate.values(name, "m")
    if axis == "z" and nodes.max() <= 0 and not coordinate.positive and grid.get("z0", 0.0) >= 0:
        warn(f"{name}: its {coordinate.name} is negative, and taken as elevation; set its attribute `positive` to say")
        nodes = 0.0 - nodes
    if np.unique(nodes).size < nodes.size:
        raise InputError(f"{name}: its {coordinate.name} has a value twice; drop one")
    return nodes


def _resampled(name: str, values: Array, along: int, nodes: Array, step: float, is_shear: bool) -> Array:
    count = int(np.ceil((nodes[-1] - nodes[0]) / step - 1e-6)) + 1
    if count * values.size / nodes.size > _MOST_RESAMPLED_NODES:
        raise InputError(f"{name}: its coordinates are uneven, and {step:g} m is too fine for it; interpolate it")
    place = np.interp(nodes[0] + step * np.arange(count), nodes, np.arange(nodes.size))
    first = np.minimum(place.astype(int), nodes.size - 2)
    share = (place - first).reshape([-1 if axis == along else 1 for axis in range(values.ndim)])
    before, after = values.take(first, along), values.take(first + 1, along)
    if is_shear:  # A blend of water and rock would be slower than any grid carries.
        share = np.where((before == 0) | (after == 0), share.round(), share)
    return np.asarray(before + share * (after - before))


def _follow(result: Field, along: int, coordinate: Coordinate, grid: Mapping[str, float], is_shear: bool) -> None:
    axis = AXES[result.values.ndim][along]
    nodes = _nodes(result.name, coordinate, axis, grid)
    order = np.argsort(nodes)
    nodes, result.values = nodes[order], result.values.take(order, along)
    if result.places is not None:
        result.places = result.places.take(order, along)
    step = coordinate.step(nodes)
    if step is None:
        step = spacing_in(grid, axis) or float(f"{np.diff(nodes).min():.6g}")
        result.values, result.is_resampled = _resampled(result.name, result.values, along, nodes, step, is_shear), True
    result.grid |= {f"d{axis}": step, f"{axis}0": float(f"{nodes[0]:.14g}")}


def field_of(name: str, given: Foreign, grid: Mapping[str, Any], label: str | None = None) -> Field:
    """`name` may be a dotted key. `grid` has what is known of its grid, and `label` is as in `numbers`."""
    member = next((part for part in name.lower().split(".") if part in FIELD_UNITS), "")
    values = real_array(name, given, FIELD_UNITS.get(member), label)
    dimensions = [dimension for dimension, count in zip(dimensions_of(given), values.shape, strict=False) if count > 1]
    if len(dimensions) not in AXES or name == "gathers":
        return Field(name, values)
    order = _axis_order(name, dimensions)
    places = np.arange(values.size).reshape(values.squeeze().shape).transpose(order)
    result = Field(name, values.squeeze().transpose(order), places=places, given_shape=values.shape)
    result.is_oriented = any(dimension.meaning in ("x", "y", "z") for dimension in dimensions)
    for along, (axis, place) in enumerate(zip(AXES[len(order)], order, strict=True)):
        if coordinate := _coordinate_of(name, dimensions[place], axis, spacing_in(grid, axis)):
            _follow(result, along, coordinate, grid, member == "vs")
    attributes = attributes_of(given)
    if not result.grid and np.isscalar(attributes.get("dx")):
        for axis in AXES[len(order)]:
            result.grid[f"d{axis}"] = float(attributes.get(f"d{axis}", attributes["dx"]))
            result.grid[f"{axis}0"] = float(attributes.get(f"{axis}0", grid.get(f"{axis}0", 0.0)))
    result.values = np.ascontiguousarray(result.values)
    return result
