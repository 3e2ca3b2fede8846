"""The elastic gradient by Deepwave."""

import resource
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gradient_work import (
    FREQUENCY,
    RHO,
    SHAPE,
    SPACING,
    TIMED,
    Fields,
    Sampling,
    moduli,
)
from harness import Values

# isort: split
import deepwave
import torch


class Deepwave:
    """Its slowest axis is the axis of symmetry, so its arrays are (nz, nx)."""

    def __init__(self, sampling: Sampling) -> None:
        torch.set_flush_denormal(True)
        self.sampling = sampling
        self.best: dict[str, object] = {"model_gradient_sampling_interval": sampling.stride}
        self.courant: dict[str, object] = {"courant_number": 0.777}  # The most that it allows.

    def shortened(self, duration: float) -> "Deepwave":
        return Deepwave(replace(self.sampling, survey=replace(self.sampling.survey, duration=duration)))

    def subdivides(self, model: Fields) -> bool:
        steps = []
        watching: dict[str, object] = {"forward_callback": lambda state: steps.append(state.dt)}
        self.shortened(0.0).records(self.tensors(model, False), range(1), watching)
        return bool(steps[0] < 0.9 * self.sampling.step)

    def records(self, c: dict[str, Any], shots: range, options: dict[str, object]) -> Any:  # noqa: ANN401
        survey = self.sampling.survey
        force = torch.tensor(self.sampling.force, dtype=torch.float32).repeat(len(shots), 1, 1) * 1e12
        sources = torch.tensor([[[survey.row, survey.sources[shot]]] for shot in shots])
        receivers = torch.tensor([[survey.row, x] for x in range(SHAPE[0] - 1)]).repeat(len(shots), 1, 1)
        out = deepwave.elastic_vti(
            *(c[name] for name in ("c11", "c13", "c33", "c55")),
            torch.full(SHAPE[::-1], 1 / RHO),
            SPACING,
            self.sampling.step,
            sources={"y": (force, sources), "x": (force, sources)},
            receivers={"y": receivers, "x": receivers},
            accuracy=8,
            pml_freq=FREQUENCY,
            **self.courant,
            **options,
        )
        return torch.stack([out.receiver_amplitudes_x, out.receiver_amplitudes_y], dim=1)

    @staticmethod
    def tensors(model: Fields, differentiate: bool) -> dict[str, Any]:
        return {
            name: torch.tensor(RHO * c.T, dtype=torch.float32).contiguous().requires_grad_(differentiate)
            for name, c in moduli(model).items()
        }

    def gradient(self, model: Fields, observed: Any, batch: int, options: dict[str, object]) -> Values:  # noqa: ANN401
        """By c11, in the units of `DevitoGradient.gradient`."""
        c = self.tensors(model, True)
        for first in range(0, len(observed), batch):
            data = observed[first : first + batch]
            (0.5 * ((self.records(c, range(first, first + len(data)), options) - data) ** 2).sum()).backward()
        return np.asarray(c["c11"].grad.numpy().T.astype(float) * self.sampling.step / (1e12 * SPACING**2) ** 2)


def default_memory(model: Fields, shots: int) -> float:
    """The bytes that Deepwave takes with its default storage and time step, beyond those of its process at rest."""
    peer = Deepwave(Sampling(TIMED, 0.004, 1))
    peer.courant = {}
    before = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    peer.gradient(model, torch.zeros(shots, 1, 1, 1), shots, {})
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return 1024.0 * int(peak.split()[1]) - before
