"""What the comparisons share: running the program, and taking turns."""

import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np
from numpy.typing import NDArray

os.environ["DEVITO_LANGUAGE"] = "openmp"
os.environ["DEVITO_LOGGING"] = "ERROR"

Values: TypeAlias = NDArray[Any]
Contender: TypeAlias = Callable[[int], float]
"""Seconds, on a number of threads."""


@dataclass(frozen=True)
class Output:
    summary: dict[str, Any]
    arrays: dict[str, Values]
    """The datasets of the result, by their paths."""


@dataclass(frozen=True)
class Bench:
    program: Path
    threads: list[int]
    turns: int

    def run(self, command: str, job: str, threads: int = 1, files: Mapping[str, Values] | None = None) -> Output:
        """Each of `files` is saved as NAME.npy beside the job."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "job.toml").write_text(job)
            for stem, values in (files or {}).items():
                np.save(folder / stem, values)
            self.call(command, folder / "job.toml", "--device", "cpu", "--threads", threads, "--out", folder)
            arrays: dict[str, Values] = {}
            result = {"model": "data", "invert": "model"}.get(command, command)
            with h5py.File(folder / f"{result}.h5") as file:
                file.visititems(lambda path, item: arrays.update({path: item[()]} if hasattr(item, "shape") else {}))
            return Output(json.loads((folder / "summary.json").read_text()), arrays)

    def call(self, *words: object) -> str:
        done = subprocess.run([self.program, *map(str, words), "--quiet"], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return done.stdout

    def compare(self, work: str, contenders: Mapping[str, Contender], remark: str = "") -> None:
        """Prints a row for each peer and number of threads. The first contender is ours.

        A ratio is the median of the turns' own, since a busy neighbour slows both sides of a turn.
        """
        turns = [
            {(name, threads): run(threads) for threads in self.threads for name, run in contenders.items()}
            for _ in range(self.turns)
        ]
        ours, *peers = contenders

        def ratio(over: tuple[str, int], under: tuple[str, int]) -> str:
            each = [turn[over] / turn[under] for turn in turns]
            return f"{statistics.median(each):.2f} ({min(each):.1f}-{max(each):.1f})"

        def seconds(name: str, threads: int) -> str:
            return f"{statistics.median(turn[name, threads] for turn in turns):.3g}"

        for peer in peers:
            for threads in self.threads:
                times = seconds(ours, threads), seconds(peer, threads), ratio((peer, threads), (ours, threads))
                print_row([work, peer, threads, *times, remark])
        fewest, most = min(self.threads), max(self.threads)
        if most > fewest:
            times = seconds(ours, most), seconds(ours, fewest), ratio((ours, fewest), (ours, most))
            print_row([work, f"itself on {fewest} thread", most, *times, ""])


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(cells: Sequence[str]) -> None:
    print()
    print_row(cells)
    print_row("---" for _ in cells)


def relative_difference(values: Values, reference: Values) -> float:
    return float(np.linalg.norm(values - reference) / np.linalg.norm(reference))


def require_agreement(what: str, difference: float, limit: float) -> str:
    if not difference < limit:
        raise SystemExit(f"{what} differ by {difference:.1%}, so the timings would not be of the same work")
    return f"{what} differ by {100 * difference:.2g}%"


def ricker(frequency: float, times: Values) -> Values:
    a = (np.pi * frequency * (times - 1.5 / frequency)) ** 2
    return np.asarray((1 - 2 * a) * np.exp(-a))


def stiffnesses(vp: Values, vs: Values, epsilon: Values, delta: Values) -> dict[str, Values]:
    """Over density."""
    p, s = vp**2, vs**2
    return {"c11": p * (1 + 2 * epsilon), "c13": np.sqrt((p - s) * (p * (1 + 2 * delta) - s)) - s, "c33": p, "c55": s}
