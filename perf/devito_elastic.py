"""The eighth-order velocity-stress scheme in Devito, with a sponge.

Fields are scaled to order 1 and updated in place, which is Devito's fastest form of it. Lengths are in nodes, and times
in steps.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

import harness  # noqa: F401  It configures Devito, so it comes first.
from harness import Values

# isort: split
import devito

LAYER = 28
SETTINGS: dict[str, tuple[object, bool]] = {
    "default blocking": ("advanced", False),
    "autotuned blocking": ("advanced", True),
    "autotuned blocking of both axes": (("advanced", {"blockinner": True, "blockrelax": True}), True),
    "no blocking": (("advanced", {"blocklevels": 0}), False),
}


class ElasticScheme:
    def __init__(self, shape: tuple[int, ...], steps: int, varying_density: bool) -> None:
        self.steps = steps
        self.grid = devito.Grid(shape=shape, extent=tuple(count - 1.0 for count in shape))
        x, z = self.grid.dimensions
        places = {"vx": x, "vz": z, "sxx": devito.NODE, "szz": devito.NODE, "sxz": (x, z)}
        self.fields = [
            devito.TimeFunction(name=name, grid=self.grid, space_order=8, staggered=at, save=devito.Buffer(1))
            for name, at in places.items()
        ]
        names = ["c11", "c13", "c33", "c55", "sponge", *(("bx", "bz") if varying_density else ())]
        self.medium = {name: devito.Function(name=name, grid=self.grid, space_order=0) for name in names}
        across, down = (np.maximum(abs(np.arange(n) - (n - 1) / 2) - (n / 2 - LAYER), 0) for n in shape)
        self.set({"sponge": np.exp(-((0.012 * across[:, None]) ** 2) - (0.012 * down) ** 2)})

    def set(self, values: Mapping[str, Values | float]) -> None:
        for name, field in values.items():
            self.medium[name].data[:] = field

    def points(self, name: str, count: int) -> Any:  # noqa: ANN401
        return devito.SparseTimeFunction(name=name, grid=self.grid, npoint=count, nt=self.steps)

    def equations(self, forces: Mapping[int, object], backward: bool = False) -> list[object]:
        """`forces` drive vx, which is field 0, and vz."""
        vx, vz, sxx, szz, sxz = self.fields
        new = [field.backward if backward else field.forward for field in self.fields]
        # Indexed, so that Devito does not average them onto the staggered points.
        c: dict[str, Any] = {"bx": 1, "bz": 1} | {name: f[self.grid.dimensions] for name, f in self.medium.items()}
        injections: list[Any] = [points.inject(field=new[i], expr=points) for i, points in forces.items()]  # type: ignore[attr-defined]
        return [
            devito.Eq(new[0], c["sponge"] * (vx + c["bx"] * (sxx.dx + sxz.dy))),
            devito.Eq(new[1], c["sponge"] * (vz + c["bz"] * (sxz.dx + szz.dy))),
            *injections,
            devito.Eq(new[2], c["sponge"] * (sxx + c["c11"] * new[0].dx + c["c13"] * new[1].dy)),
            devito.Eq(new[3], c["sponge"] * (szz + c["c13"] * new[0].dx + c["c33"] * new[1].dy)),
            devito.Eq(new[4], c["sponge"] * (sxz + c["c55"] * (new[0].dy + new[1].dx))),
        ]

    def compile(self, equations: list[object], setting: str, threads: int) -> object:
        with devito.switchconfig(language="openmp" if threads > 1 else "C"):
            return devito.Operator(equations, subs=self.grid.spacing_map, opt=SETTINGS[setting][0])

    def run(self, operator: Any, steps: int, setting: str, threads: int) -> float:  # noqa: ANN401
        """From rest. Returns the seconds in its time loop, by Devito's own profiler."""
        for field in self.fields:
            field.data[:] = 0
        teams = {"nthreads": threads, "nthreads_nonaffine": 1} if threads > 1 else {}
        summary = operator.apply(time_m=0, time_M=steps - 1, autotune=SETTINGS[setting][1], **teams)
        return float(sum(section.time for section in summary.values()))
