"""Units as arrays state them: "km/s", "km s-1", "g / cm**3" or "metres"."""

import math
import re

import numpy as np

FIELD_UNITS = {
    **dict.fromkeys(("vp", "vs", "vnmo", "vh"), "m/s"),
    **dict.fromkeys(("epsilon", "delta", "eta"), ""),
    **dict.fromkeys(("tilt", "azimuth"), "deg"),
    "rho": "kg/m**3",
}
OWN_UNITS = ("m", "s", "Hz", "m/s", "kg/m**3", "Pa", "", "deg")
"""All that the engine uses, spelt so that Pint and Astropy read them too."""

# For the powers of length, time, mass and angle: the spellings of each unit, and its size.
_KINDS = {
    (1, 0, 0, 0): {
        "m metre meter": 1.0,
        "km kilometre kilometer": 1e3,
        "cm centimetre centimeter": 1e-2,
        "mm millimetre millimeter": 1e-3,
        "um µm micrometre micrometer": 1e-6,
        "nm nanometre nanometer": 1e-9,
        "ft foot feet": 0.3048,
        "kft kilofoot kilofeet": 304.8,
    },
    (0, 1, 0, 0): {"s sec second": 1.0, "ms msec millisecond": 1e-3, "us µs usec microsecond": 1e-6},
    (0, -1, 0, 0): {"hz hertz": 1.0, "khz kilohertz": 1e3, "mhz megahertz": 1e6},
    (0, 0, 1, 0): {"kg kilogram": 1.0, "g gm gram": 1e-3},
    (3, 0, 0, 0): {"cc": 1e-6},
    (-1, -2, 1, 0): {"pa pascal": 1.0, "kpa kilopascal": 1e3, "upa µpa": 1e-6, "bar": 1e5, "mbar": 1e2, "ubar": 0.1},
    (0, 0, 0, 1): {"deg degree °": 1.0, "rad radian": 180 / math.pi},
    (0, 0, 0, 0): {"% percent": 0.01, "dimensionless unitless fraction none": 1.0},
}
_UNITS = {
    word: (size, kind) for kind, units in _KINDS.items() for words, size in units.items() for word in words.split()
}
_TERM = re.compile(r"[\s.*·]*(/?)\s*([a-zµ%°]+)(-?\d)?\s*")


def _measure(unit: str) -> tuple[float, list[int]] | None:
    """Its size in the engine's units, and its kind."""
    unit = unit.replace("mHz", "Hz/1000")  # Lower case would make it megahertz, so it stays unknown.
    text = re.sub(r"\s*(\^|\*\*)\s*", "", unit.lower().translate(str.maketrans("⁻¹²³μ", "-123µ")))
    text = re.sub(r"^(k?m)s-1$", r"\1/s", text.strip().replace(" per ", "/")).removeprefix("1")
    if _TERM.sub("", text).strip(" -"):
        return None
    size, kind = 1.0, np.zeros(4, int)
    for divides, word, exponent in _TERM.findall(text):
        found = _UNITS.get(word) or _UNITS.get(word.removesuffix("s"))
        if found is None:
            return None
        power = int(exponent or 1) * (-1 if divides else 1)
        size, kind = size * found[0] ** power, kind + power * np.array(found[1])
    return size, kind.tolist()


def factor(unit: str, own: str | None) -> float | None:
    """From `unit` to `own`, or without that to any of the engine's. None if it is unknown, or of another kind."""
    given, wanted = _measure(unit), _measure(unit if own is None else own)
    return float(f"{given[0]:.15g}") if given and wanted and given[1] == wanted[1] else None
