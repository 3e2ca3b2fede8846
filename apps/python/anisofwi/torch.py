"""Our misfit as a node of PyTorch's graph. Only this module needs PyTorch.

loss = anisofwi.torch.misfit(problem, vp=network(coordinates))
loss.backward()
"""

from typing import Any

import torch

from ._arrays import Array
from ._problem import Problem

__all__ = ["misfit"]


def _on_host(fields: dict[str, torch.Tensor]) -> dict[str, Array]:
    return {name: values.detach().to("cpu", torch.float64).numpy() for name, values in fields.items()}


class _Misfit(torch.autograd.Function):  # type: ignore[misc, unused-ignore]
    @staticmethod
    def forward(context: Any, problem: Problem, names: list[str], *fields: torch.Tensor) -> torch.Tensor:  # noqa: ANN401
        value, gradient = problem.gradient(_on_host(dict(zip(names, fields, strict=True))))
        context.gradient = [
            (torch.from_numpy(gradient[name]), like.device, like.dtype)
            for name, like in zip(names, fields, strict=True)
        ]
        return torch.tensor(value, dtype=torch.float64)

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator, unused-ignore]
    def backward(context: Any, weight: torch.Tensor) -> tuple[torch.Tensor | None, ...]:  # noqa: ANN401
        return None, None, *((weight * values).to(device, dtype) for values, device, dtype in context.gradient)


def misfit(problem: Problem, **fields: torch.Tensor) -> torch.Tensor:
    """The problem's misfit for some members of its parameterization, such as `vp=tensor`, on any device.

    The result is a float64 on the CPU. Misfits in SI units can be below 1e-20, so divide by `problem.misfit()` before
    `backward` if the fields are float32. There is no second derivative.
    """
    if torch.is_grad_enabled() and any(values.requires_grad for values in fields.values()):
        loss: torch.Tensor = _Misfit.apply(problem, list(fields), *fields.values())  # type: ignore[no-untyped-call, unused-ignore]
        return loss
    return torch.tensor(problem.misfit(_on_host(fields)), dtype=torch.float64)
