"""From anything like an array to NumPy's, with the mask and the unit that a plain cast would drop.

Other packages' arrays are known by what they offer, so none of those packages is imported.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._core import InputError
from ._messages import warn
from ._units import OWN_UNITS, factor

Array: TypeAlias = NDArray[np.float64]
Foreign: TypeAlias = Any
"""An array of any package, or lists of them."""
_MARKS = {"_FillValue", "missing_value"}
_PACKING = {"scale_factor", "add_offset"}


def attributes_of(values: Foreign) -> Mapping[str, Any]:
    if hasattr(values, "ncattrs"):  # netCDF4 has applied those that pack and mask.
        return {key: values.getncattr(key) for key in values.ncattrs() if key not in _MARKS | _PACKING}
    attributes = getattr(values, "attrs", None)
    return attributes if isinstance(attributes, Mapping) else {}


def unit_label(values: Foreign) -> str:
    """The unit that xarray, pandas, h5py and netCDF4 keep as text beside the values."""
    attributes = {str(key).lower(): value for key, value in attributes_of(values).items()}
    label = attributes.get("units", attributes.get("unit", getattr(values, "units", None)))
    if hasattr(type(values), "quantity"):  # A column of an Astropy table.
        label = str(values.unit or "")
    label = label.decode(errors="replace") if isinstance(label, bytes) else label
    return label.strip() if isinstance(label, str) else ""


def _magnitude(name: str, quantity: Foreign, unit: str | None) -> Foreign:
    """Of a quantity of Pint, Astropy or unyt."""
    convert = quantity.m_as if hasattr(quantity, "m_as") else quantity.to_value
    own = quantity.units if hasattr(quantity, "units") else quantity.unit
    choices = ["deg"] if factor(str(own), "deg") else OWN_UNITS  # To Pint an angle is a plain number as well.
    for choice in choices if unit is None else [unit]:
        with suppress(Exception):  # Each package has its own for a unit of another kind.
            return convert(choice)
    if unit is None:
        return convert(own)
    raise InputError(f"{name} is in {str(own) or 'no unit'}; it must be in {unit or 'no unit'}, or one of that kind")


def _unpacked(array: NDArray[Any], attributes: Mapping[str, Any]) -> NDArray[Any]:
    """The attributes of NetCDF's conventions are still there only if no reader has applied them."""
    for key in attributes.keys() & _MARKS:
        array = np.ma.masked_where(np.isin(array, attributes[key]), array)
    if attributes.keys() & _PACKING:
        array = array * np.float64(attributes.get("scale_factor", 1)) + np.float64(attributes.get("add_offset", 0))
    return array


def _converted(name: str, array: NDArray[Any], label: str, unit: str | None) -> NDArray[Any]:
    """Arithmetic leaves a label as it was, so one that cannot be true is not followed."""
    size = factor(label, unit)
    if unit in ("m/s", "kg/m**3") and size and size > 100 and np.abs(array).max(initial=0) > 100:
        size = None
    if size is None and unit is not None:
        warn(f"{name}: its units, {label!r}, are unknown or do not suit it, so it is taken as {unit or 'a fraction'}")
    return array if size in (None, 1.0) else array * np.float64(size)


def numbers(name: str, values: Foreign, unit: str | None = None, label: str | None = None) -> NDArray[Any]:
    """The values in `unit`, or else in SI, with their mask. `label` takes the place of their own."""
    if type(values) is np.ndarray and not label and values.dtype.kind != "m":
        return values
    if isinstance(values, list | tuple) and not all(isinstance(entry, int | float | complex) for entry in values):
        rows = [numbers(name, entry, unit, label) for entry in values]
        return np.ma.stack(rows) if any(map(np.ma.is_masked, rows)) else np.array(rows)
    held = values.data if hasattr(values, "dims") and hasattr(values, "data") else values
    if hasattr(type(held), "m_as") or hasattr(type(held), "to_value"):
        return numbers(name, _magnitude(name, held, unit))
    array = np.asanyarray(held)
    if isinstance(array, np.ma.MaskedArray) or hasattr(array, "unmasked"):
        under = numbers(name, getattr(array, "unmasked", array.data), unit, "")
        array = np.ma.array(under, mask=array.mask)
    else:
        array = np.asarray(array)
    if array.dtype.kind == "m":
        array, label = np.asanyarray(array / np.timedelta64(1, "s")), ""
    label = unit_label(values) if label is None else label
    array = _unpacked(array, attributes_of(values))
    return _converted(name, array, label, unit) if label and array.dtype.kind in "iufc" else array


def masked_array(name: str, values: Foreign, unit: str | None = None, label: str | None = None) -> NDArray[Any]:
    """As `numbers`, and refuses what is no array of them."""
    try:
        array = numbers(name, values, unit, label)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must be an array of real numbers, and it holds {array.dtype}")
    return array


def unmasked(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if np.ma.is_masked(array):
        raise InputError(f"{name} has masked values; fill them")
    return np.asarray(array)


def real_array(name: str, values: Foreign, unit: str | None = None, label: str | None = None) -> Array:
    """Refuses what a plain cast would change in silence."""
    array = unmasked(name, masked_array(name, values, unit, label))
    if np.iscomplexobj(array):
        raise InputError(f"{name} must be an array of real numbers, and it is complex")
    return np.asarray(array, np.float64, order="C")


def real_number(name: str, value: Foreign, unit: str | None = None) -> float:
    array = real_array(name, value, unit)
    if array.size != 1:
        raise InputError(f"{name} must be one number, and it has {array.size}")
    return float(array.item())


def as_pairs(name: str, values: Foreign) -> Array:
    """Complex values, with a last axis for their two parts."""
    array = np.ascontiguousarray(unmasked(name, masked_array(name, values)), dtype=np.complex128)
    return array[..., np.newaxis].view(np.float64)


def as_complex(pairs: Array) -> NDArray[np.complex128]:
    return pairs[..., 0] + 1j * pairs[..., 1]
