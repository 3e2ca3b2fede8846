"""Records and wavelets, laid out as their labels say."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, Foreign, masked_array
from ._core import InputError
from ._fields import AXES
from ._labels import Coordinate, Dimension, dimensions_of


@dataclass
class Traces:
    """Samples along the last axis, with what the labels say of them."""

    values: NDArray[Any]
    dt: float | None = None
    t0: float | None = None
    frequencies: Array | None = None


def _follow_times(name: str, traces: Traces, coordinate: Coordinate) -> None:
    labels = np.asarray(coordinate.labels)
    is_clock = labels.dtype.kind == "M"  # A date does not say when the source went off.
    times = (Coordinate(coordinate.name, labels - labels.min()) if is_clock else coordinate).values(name, "s")
    order = np.argsort(times)
    traces.values, traces.dt = traces.values[..., order], coordinate.step(times[order])
    traces.t0 = None if is_clock else float(times.min())
    if traces.dt is None:
        raise InputError(f"{name}: its {coordinate.name} is not evenly spaced; resample it")


def _follow_samples(name: str, values: NDArray[Any], samples: Dimension) -> Traces:
    traces = Traces(values)
    if (times := samples.coordinate("time")) and not times.only_counts and values.shape[-1] > 1:
        _follow_times(name, traces, times)
    if (frequencies := samples.coordinate("frequency")) and not frequencies.only_counts:
        traces.frequencies = frequencies.values(name, "Hz")
    return traces


def _rows_by_offset(coordinate: Coordinate, x: Array, source: Array) -> NDArray[np.intp] | slice:
    """Labels are followed if they are the receivers' x or signed offsets. Others may be station numbers."""
    labels = np.asarray(coordinate.labels)
    if labels.dtype.kind not in "iuf" or labels.shape != x.shape or coordinate.only_counts:
        return slice(None)
    if not any(np.abs(np.sort(labels) - np.sort(x) + origin).max() < 1e-4 * np.ptp(x) for origin in (0, *source[:1])):
        return slice(None)
    order = np.empty(len(x), np.intp)
    order[np.argsort(x, kind="stable")] = np.argsort(labels, kind="stable")
    return order


def _rows_of(name: str, rows: Dimension, source: Array, receivers: Array) -> NDArray[np.intp] | slice:
    """The row of each receiver, by the positions along that dimension."""
    found = {column: rows.coordinate(axis) for column, axis in enumerate(AXES.get(receivers.shape[-1], ""))}
    stated = {column: at.values(name, "m") for column, at in found.items() if at and not at.only_counts}
    if not stated and (other := rows.coordinate("receiver")) and receivers.ndim == 2:
        return _rows_by_offset(other, receivers[:, 0], source)
    if not stated or receivers.ndim != 2 or any(len(labels) != len(receivers) for labels in stated.values()):
        return slice(None)
    theirs, ours = np.column_stack(list(stated.values())), receivers[:, list(stated)]
    reach = 1e-4 * np.ptp(ours) + 1e-6 * np.abs(ours).max()
    if np.ptp(theirs - ours, axis=0).max() <= reach:  # They may be offsets, or have another origin.
        return slice(None)
    order = np.empty(len(ours), np.intp)
    order[np.lexsort(ours.T[::-1])] = np.lexsort(theirs.T[::-1])
    if np.abs(theirs[order] - ours).max() > reach:
        raise InputError(f"{name}: its coordinates are not the positions of the shot's receivers; mend one of them")
    return order


def traces_of(name: str, given: Foreign, source: Array, receivers: Array) -> Traces:
    """One component of a shot, with a row for each of its receivers. It keeps its mask."""
    values, dimensions = masked_array(name, given), dimensions_of(given)
    if len(dimensions) != 2:
        return Traces(values)
    rows, samples = dimensions
    if rows.meaning in ("time", "frequency", "sample") or samples.meaning in ("receiver", "x", "y", "z"):
        values, rows, samples = values.T, samples, rows
    return _follow_samples(name, values[_rows_of(name, rows, source, receivers)], samples)


def wavelet_of(name: str, given: Foreign) -> Traces:
    values, dimensions = masked_array(name, given, label=""), dimensions_of(given)
    along = [dimension for dimension, count in zip(dimensions, values.shape, strict=False) if count > 1]
    return _follow_samples(name, values.ravel(), along[0]) if len(along) == 1 else Traces(values)


def at_frequencies(name: str, traces: Traces, wanted: Array) -> NDArray[Any]:
    """Its columns, in the order of `wanted`."""
    if traces.frequencies is None or not wanted.size:
        return traces.values
    columns = np.abs(traces.frequencies - wanted[:, np.newaxis]).argmin(axis=1)
    if not np.allclose(traces.frequencies[columns], wanted, rtol=1e-5, atol=0):
        raise InputError(f"{name} is at {traces.frequencies} Hz, and the records at {wanted} Hz; mend one of them")
    return traces.values[:, columns]


def start_of(name: str, traces: Traces, dt: float, t0: float) -> float:
    """The time of its first sample. Refuses times that contradict `dt`, or a `t0` other than zero."""
    if traces.dt is None:
        return t0
    scale = 1e-3 if np.isclose(traces.dt, 1e3 * dt, rtol=1e-4, atol=0) else 1.0  # Milliseconds, without their unit.
    if not np.isclose(scale * traces.dt, dt, rtol=1e-4, atol=0):
        raise InputError(f"{name}: its samples are {traces.dt:g} s apart, but dt is {dt:g} s; mend one of them")
    if traces.t0 is not None and t0 and abs(scale * traces.t0 - t0) > 0.01 * dt:
        raise InputError(f"{name}: it starts at {traces.t0:g} s, but the shot at {t0:g} s; mend one of them")
    return t0 or scale * (traces.t0 or 0.0)


def masked_receivers(name: str, values: NDArray[Any]) -> NDArray[np.intp]:
    """The rows that are masked. Refuses a mask on part of one."""
    mask = np.atleast_2d(np.ma.getmaskarray(values))
    rows = np.flatnonzero(mask.any(axis=-1))
    if rows.size and (values.ndim != 2 or not mask[rows].all()):
        raise InputError(f"{name} has masked values in part of a trace; fill them, or mask the whole trace to drop it")
    return rows
