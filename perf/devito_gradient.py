"""The elastic gradient in Devito, on one thread."""

import numpy as np

from devito_elastic import LAYER, ElasticScheme
from gradient_work import RHO, SHAPE, SPACING, Fields, Sampling, moduli
from harness import Values

# isort: split
import devito


class DevitoGradient:
    def __init__(self, sampling: Sampling) -> None:
        self.sampling = sampling
        self.scheme = scheme = ElasticScheme((SHAPE[0] + 2 * LAYER, SHAPE[1] + 2 * LAYER), sampling.steps, False)
        self.source = scheme.points("source", 1)
        self.source.data[:, 0] = sampling.force
        self.receivers = [scheme.points(f"receivers{i}", SHAPE[0]) for i in range(2)]
        for points in self.receivers:
            points.coordinates.data[:] = [[LAYER + x, LAYER + sampling.survey.row] for x in range(SHAPE[0])]
        every = devito.ConditionalDimension("every", parent=scheme.grid.time_dim, factor=sampling.stride)
        vx, vz = moving = scheme.fields[:2]
        ux, uz = kept = [
            devito.TimeFunction(
                name=f"u{i}",
                grid=scheme.grid,
                space_order=8,
                staggered=at,
                time_dim=every,
                save=sampling.steps // sampling.stride,
            )
            for i, at in enumerate(scheme.grid.dimensions)
        ]
        places = [devito.NODE] * 3 + [scheme.grid.dimensions]
        self.sums = [
            devito.Function(name=f"g{i}", grid=scheme.grid, space_order=0, staggered=at) for i, at in enumerate(places)
        ]
        products = [ux.dx * vx.dx, ux.dx * vz.dy + uz.dy * vx.dx, uz.dy * vz.dy, (ux.dy + uz.dx) * (vx.dy + vz.dx)]
        forward = [
            *(devito.Eq(snapshot, field) for snapshot, field in zip(kept, moving, strict=True)),
            *scheme.equations({0: self.source, 1: self.source}),
            *(points.interpolate(expr=field.forward) for points, field in zip(self.receivers, moving, strict=True)),
        ]
        adjoint = [
            *scheme.equations(dict(enumerate(self.receivers)), backward=True),
            *(devito.Eq(total, total + product) for total, product in zip(self.sums, products, strict=True)),
        ]
        self.operators = [scheme.compile(part, "default blocking", 1) for part in (forward, adjoint)]

    def load(self, model: Fields) -> None:
        scale = (self.sampling.step / SPACING) ** 2
        self.scheme.set({name: np.pad(scale * c, LAYER, mode="edge") for name, c in moduli(model).items()})

    def run(self, which: int) -> None:
        self.scheme.run(self.operators[which], self.sampling.steps, "default blocking", 1)

    def records(self, shot: int) -> Values:
        survey = self.sampling.survey
        self.source.coordinates.data[:] = [LAYER + survey.sources[shot], LAYER + survey.row]
        self.run(0)
        return np.array([points.data for points in self.receivers])

    def gradient(self, observed: list[Values], shots: range) -> Values:
        """By c11, in SI units."""
        for total in self.sums:
            total.data[:] = 0
        for shot in shots:
            for points, residual in zip(self.receivers, self.records(shot) - observed[shot], strict=True):
                points.data[:] = np.cumsum(residual[::-1], axis=0)[::-1] * self.sampling.step
            self.run(1)
        unit = self.sampling.step / (RHO * SPACING**2)
        inside = self.sums[0].data[LAYER:-LAYER, LAYER:-LAYER].astype(float)
        return np.asarray(-inside * unit**3 * self.sampling.step * self.sampling.stride)
