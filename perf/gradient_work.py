"""The model and the surveys of which elastic_gradient.py times the gradient."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from harness import Values, ricker, stiffnesses

Fields: TypeAlias = dict[str, Values]
SHAPE = (369, 120)
SPACING, FREQUENCY, RHO = 25.0, 3.5, 2000.0


@dataclass(frozen=True)
class Survey:
    """Positions are in nodes. There is a receiver at each node of the sources' row."""

    sources: tuple[int, ...]
    row: int
    duration: float

    @property
    def section(self) -> str:
        return f"""[survey]
            sources = {[[SPACING * x, SPACING * self.row] for x in self.sources]}
            receivers = {{ x = 0.0, z = {SPACING * self.row}, step = {SPACING}, count = {SHAPE[0]} }}
            force = [1.0, 1.0]
            duration = {self.duration}
            dt = 0.004
        """


TIMED = Survey(tuple(range(8, SHAPE[0], 32)), 1, 4.0)
# At the top, the three differ in their boundaries and in how they place points on a coarse grid.
COMPARED = Survey((184,), 70, 1.0)


def job_with(rest: str) -> str:
    return f"""
        physics = "elastic"
        grid = {{ nx = {SHAPE[0]}, nz = {SHAPE[1]}, dx = {SPACING} }}
        model = {{ vp = "vp.npy", eta = "eta.npy", vs = {{ ratio = 1.8 }}, rho = {RHO} }}
        wavelet = {{ ricker = {FREQUENCY} }}
        {rest}
    """


def true_model() -> tuple[str, Fields]:
    folder = Path(os.environ.get("ANISOFWI_DATA", Path(__file__).resolve().parents[2] / "shared/data")) / "marmousi_vti"
    if folder.is_dir():
        files = {"vp": "marmvz.bin", "eta": "marmeta.bin"}
        return "Marmousi", {
            key: np.fromfile(folder / name, "<f4").reshape(737, 240)[::2, ::2] for key, name in files.items()
        }
    depth = np.arange(SHAPE[1]) / SHAPE[1] * (1 + 0.1 * np.sin(np.arange(SHAPE[0]) / 25.0))[:, None]
    beds = np.sign(np.sin(40 * depth)) * depth
    return "a stand-in for the Marmousi", {"vp": 1500 + 3100 * depth + 500 * beds, "eta": 0.1 * (depth + beds)}


@dataclass(frozen=True)
class Sampling:
    survey: Survey
    step: float
    stride: int
    """Steps for each snapshot."""

    @property
    def steps(self) -> int:
        return int(self.survey.duration / self.step / self.stride + 1) * self.stride

    @property
    def force(self) -> Values:
        """With the wavelet's integral for a force, the peers' velocity is displacement."""
        return np.asarray(np.cumsum(ricker(FREQUENCY, self.step * np.arange(self.steps))) * self.step / np.sqrt(2))


def horizontal_velocity(model: Fields) -> Values:
    return np.asarray(model["vp"] * np.sqrt(1 + 2 * model["eta"]))


def moduli(model: Fields) -> Fields:
    return stiffnesses(model["vp"], model["vp"] / 1.8, model["eta"], np.zeros(SHAPE))
