"""The machine's limits, and where the kernels of `anisofwi bench` stand against them."""

import json
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from threadpoolctl import threadpool_limits

from harness import Bench, print_header, print_row, timed

SHOWN = (
    "elastic steps",
    "image stiffness",
    "pure-P update",
    "merge spectra",
    "correlate",
    "factorization",
    "block solve",
)


def arithmetic_peak(threads: int) -> float:
    """In GFLOP/s: the best of some float32 matrix products."""
    size = 1536
    matrix = np.ones((size, size), np.float32)
    with threadpool_limits(threads):
        quickest = min(timed(lambda: matrix @ matrix.T.copy()) for _ in range(12))
    return float(2e-9 * size**3 / quickest)


def draw(device: dict[str, Any], peak: float, file: Path) -> None:
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    intensity = np.geomspace(0.1, 100, 400)
    bandwidth = device["bandwidth_gb_per_second"]
    for share, style, precision in ((1.0, "-", "float32"), (0.5, "--", "float64")):
        label = f"{bandwidth:.0f} GB/s; {share * peak:.0f} GFLOP/s in {precision}"
        axes.loglog(intensity, np.minimum(bandwidth * intensity, share * peak), style, color="black", lw=1, label=label)
    rows = [row for row in device["kernels"] if row["kernel"] in SHOWN and row["gflop_per_second"] > 0]
    for row, marker in zip(rows, "osD^vP*", strict=False):
        axes.plot(row["gflop_per_second"] / row["gb_per_second"], row["gflop_per_second"], marker, label=row["kernel"])
    axes.set(xlabel="operations per byte, if nothing stayed in cache", ylabel="GFLOP/s", title="One CPU thread")
    axes.legend(fontsize="small", loc="lower right")
    figure.savefig(file, dpi=100)


def describe_machine(bench: Bench, picture: Path | None) -> None:
    print_header(["machine", "threads", "bandwidth, GB/s", "float32 peak, GFLOP/s"])
    for threads in bench.threads:
        device = json.loads(bench.call("bench", "--json", "--device", "cpu", "--threads", threads))["devices"][0]
        peak = arithmetic_peak(threads)
        print_row([device["device"], threads, f"{device['bandwidth_gb_per_second']:.1f}", f"{peak:.0f}"])
        if picture is not None and threads == 1:
            draw(device, peak, picture)
