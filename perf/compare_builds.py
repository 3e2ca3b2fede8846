"""Compares the results and the times of two builds, on every demo and starter, with every method and misfit.

    python perf/compare_builds.py EARLIER/build/bin/anisofwi build/bin/anisofwi

A change that is meant to leave results alone must pass it. It fails if any array or figure differs by more than 1e-6.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from harness import Values, print_header, print_row, timed

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
STARTERS = ("starters/elastic", "starters/pseudo-analytic", "starters/helmholtz")
TOLERANCE = 1e-6
FIGURES = ("misfit_start", "misfit", "error", "error_without_tv", "error_by_fwi", "flatness")
SHORT = "stage.iterations=2"
FEW = "stage.frequencies=[3.0, 5.0]"
IN_TIME = ("correlation", "envelope", "huber")
IN_FREQUENCY = ("least-squares", "correlation", "huber")
WEIGHTS = ("processing.offset_weight=0.5", "processing.min_offset=100")


@dataclass(frozen=True)
class Case:
    command: str
    job: str
    keys: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " ".join([self.command, self.job, *self.keys])


def variations() -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each is run as a gradient and as a short inversion."""
    for job in ("valhall", "ewi", "rewi", "tv", "3d", *STARTERS):
        yield job, ()
    elastic, pure_p, helmholtz = STARTERS
    for misfit, estimate in zip(IN_TIME, ("true", "false", "per-shot"), strict=True):
        yield elastic, (f"stage.misfit={misfit}", f"wavelet.estimate={estimate}")
        yield pure_p, (f"stage.misfit={misfit}", "stage.max_offset=1500", "stage.window={end = 1.5}")
    yield elastic, ("wavelet.estimate=true", *WEIGHTS, "stage.smooth={vs = 60.0}", "stage.freeze_above=100")
    yield elastic, ("stage.parameterization=nmo", "stage.update=['vnmo', 'eta', 'rho']", "bounds.vp=[1600, 3600]")
    yield elastic, ("stage.tv={vh = 0.3}", "stage.smooth={vh = 40.0}", "stage.sweeps=2", "grid.free_surface=true")
    yield pure_p, ("stage.kernel=long-wavelength", "model.tilt=20", "truth.tilt=20")
    yield "tv", ("model.vp={top = 1500, bottom = 3360}", "model.epsilon=0", "model.delta=0", "stage.freeze_water=true")
    for misfit in IN_FREQUENCY:
        for estimate in ("false", "true", "per-shot"):
            yield helmholtz, (FEW, "stage.method=fwi", f"stage.misfit={misfit}", f"wavelet.estimate={estimate}")
    both = ("stage.update=['vnmo', 'eta']", "stage.tv={vnmo = 0.2}", "stage.smooth={eta = 100.0}", "stage.sweeps=2")
    for method in ("fwi", "ewi", "wri"):
        yield helmholtz, (FEW, f"stage.method={method}", *both, "stage.freeze_above=60", *WEIGHTS)
    yield helmholtz, (FEW, *both, "stage.joint=true", "wavelet.estimate=true", "bounds.vh=[1750, 2800]")
    for method in ("ewi", "wri", "rewi"):
        yield helmholtz, (FEW, f"stage.method={method}", "stage.variant=paper")
    yield helmholtz, (FEW, "stage.method=rewi", "stage.smooth={vnmo = 300.0}", "wavelet.estimate=per-shot")


def cases() -> Iterator[Case]:
    for job, keys in variations():
        yield Case("gradient", job, keys)
        yield Case("invert", job, (SHORT, *keys))
    for job in STARTERS:
        yield Case("model", job)
        yield Case("migrate", job, ("migration.offsets=3",))
        yield Case("migrate", job, ("migration.offsets=3", "wavelet.estimate=true", *WEIGHTS))


def numbers(value: float | list[Any] | dict[str, Any]) -> list[float]:
    if isinstance(value, dict):
        return [number for key in sorted(value) for number in numbers(value[key])]
    return [number for entry in value for number in numbers(entry)] if isinstance(value, list) else [value]


def read_results(folder: Path) -> dict[str, Values]:
    """Every array of every result, the estimated wavelet, and the summary's figures."""
    results: dict[str, Values] = {}
    for path in sorted(set(folder.glob("*.h5")) - {folder / "checkpoint.h5"}):
        with h5py.File(path) as file:
            names: list[str] = []
            file.visit(names.append)
            results |= {f"{path.name}/{name}": file[name][()] for name in names if hasattr(file[name], "shape")}
    if (folder / "wavelet.csv").exists():
        results["wavelet"] = np.loadtxt(folder / "wavelet.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:]
    summary = json.loads((folder / "summary.json").read_text())
    results |= {key: np.array(numbers(summary[key])) for key in FIGURES if key in summary}
    for number, stage in enumerate(summary.get("stages", [])):
        for key in ("misfits", "gradients", "iterations", "cycle_skipped"):
            results[f"stage {number} {key}"] = np.array(numbers(stage.get(key, [])))
    return results


def run(program: Path, case: Case, threads: int) -> tuple[dict[str, Values], float]:
    with tempfile.TemporaryDirectory() as folder:
        words = [str(program), case.command, str(EXAMPLES / f"{case.job}.toml"), "--out", folder, "--quiet"]
        words += ["--device", "cpu", "--threads", str(threads), *(word for k in case.keys for word in ("--set", k))]
        seconds = timed(lambda: subprocess.run(words, check=True, stderr=subprocess.DEVNULL))
        return read_results(Path(folder)), seconds


def difference(found: Values | None, expected: Values | None) -> float:
    if found is None or expected is None or found.shape != expected.shape:
        return float("inf")
    apart = float(np.linalg.norm(found.astype(complex) - expected))
    return apart / float(np.linalg.norm(expected.astype(complex)) or 1.0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("earlier", type=Path)
    parser.add_argument("later", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--turns", type=int, default=1, help="runs of each build, in turn; the fastest counts")
    parser.add_argument("--only", default="", help="a regular expression that selects cases")
    arguments = parser.parse_args()
    print_header(["case", "largest difference", "in", "earlier (s)", "later (s)", "ratio"])
    differences, times = [], []
    for case in filter(lambda case: re.search(arguments.only, str(case)), cases()):
        programs = (arguments.earlier, arguments.later)
        turns = [[run(program, case, arguments.threads) for program in programs] for _ in range(arguments.turns)]
        (expected, _), (found, _) = turns[0]
        largest, where = max((difference(found.get(key), expected.get(key)), key) for key in {*expected, *found})
        before, after = (min(turn[side][1] for turn in turns) for side in (0, 1))
        differences.append(largest)
        times.append((before, after))
        figures = (f"{figure:.3f}" for figure in (before, after, after / before))
        print_row([case, f"{largest:.1e}", where if largest else "", *figures])
    print(
        f"\n{len(times)} cases: {differences.count(0.0)} agree in every bit, and the largest difference is "
        f"{max(differences):.1e}. Together they take {sum(t[1] for t in times) / sum(t[0] for t in times):.3f} times "
        f"as long; the median ratio is {statistics.median(t[1] / t[0] for t in times):.3f}."
    )
    return 0 if all(value <= TOLERANCE for value in differences) else 1


if __name__ == "__main__":
    sys.exit(main())
