"""Units as arrays state them: "km/s", "km s-1", "g / cm**3" or "metres"."""

from . import _core

FIELD_UNITS = {
    **dict.fromkeys(("vp", "vs", "vnmo", "vh"), "m/s"),
    **dict.fromkeys(("epsilon", "delta", "eta"), ""),
    **dict.fromkeys(("tilt", "azimuth"), "deg"),
    "rho": "kg/m**3",
}
OWN_UNITS = ("m", "s", "Hz", "m/s", "kg/m**3", "Pa", "", "deg")
"""All that the engine uses, spelt so that Pint and Astropy read them too."""

# No model file has these, so the engine does not know them. Letter case counts, since MHz is not mHz.
_OF_RECORDS = {
    "Hz": {"Hz hz HZ Hertz hertz 1/s s-1": 1.0, "kHz khz KHz KHZ kilohertz": 1e3, "MHz megahertz": 1e6},
    "Pa": {
        "Pa pa PA Pascal pascal": 1.0,
        "kPa kpa kilopascal": 1e3,
        "uPa µPa μPa": 1e-6,
        "bar": 1e5,
        "mbar": 1e2,
        "ubar": 0.1,
    },
    "m": {"nm nanometer nanometre": 1e-9},
    "m/s": {"nm/s": 1e-9},
}
_RECORD_UNITS = {
    word: (size, own) for own, units in _OF_RECORDS.items() for words, size in units.items() for word in words.split()
}


def factor(unit: str, own: str | None) -> float | None:
    """From `unit` to `own`, or without that to any of the engine's. None if it is unknown, or of another kind."""
    known = _core.meaning_of_unit(unit) or _RECORD_UNITS.get(unit.strip())
    return known[0] if known and own in (None, known[1]) else None
