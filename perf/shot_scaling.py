"""Time and memory of a time-domain inversion from SEG-Y, for some shots and for ten times as many.

    python3 perf/shot_scaling.py

The wavelet is estimated, which is the case that would gain most from keeping records. It prints the table of
docs/performance.md. Times are CPU seconds of one thread, so that other work on the machine counts little.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

SHARED = """physics = "elastic"
grid = { nx = 161, nz = 61, dx = 20.0 }
"""
SIMULATION = """model = { vp = { top = 2100.0, bottom = 3200.0 }, vs = { ratio = 1.7 } }
wavelet.ricker = 6.0
[survey]
receivers = { x = 0.0, z = 20.0, step = 20.0, count = 161 }
duration = 2.0
dt = 0.004
"""
INVERSION = """model = { vp = { top = 2000.0, bottom = 3000.0 }, vs = { ratio = 1.7 } }
data.file = "shots.sgy"
wavelet.estimate = true
[[stage]]
iterations = 1
max_frequency = 10.0
"""


def measure(program: Path, shots: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(*words: str) -> None:
            subprocess.run([program.resolve(), *words, "--quiet"], cwd=folder, check=True)

        sources = f"sources = {{ x = {1600 / shots}, z = 20.0, step = {3200 / shots}, count = {shots} }}\n"
        (folder / "simulation.toml").write_text(SHARED + SIMULATION + sources)
        (folder / "inversion.toml").write_text(SHARED + INVERSION)
        run("model", "simulation.toml", "--out", "data", "--threads", "1")
        run("convert", "data/data.h5", "shots.sgy")
        before = os.times()
        run("invert", "inversion.toml", "--out", "result", "--threads", "1", "--device", "cpu")
        after = os.times()
        seconds = after.children_user + after.children_system - before.children_user - before.children_system
        return seconds, json.loads((folder / "result/summary.json").read_text())["peak_memory"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=HERE.parent / "build/bin/anisofwi")
    parser.add_argument("--shots", type=int, default=8)
    arguments = parser.parse_args()
    few, many = (measure(arguments.program, shots) for shots in (arguments.shots, 10 * arguments.shots))
    print("| shots | CPU time | peak memory |\n| --- | --- | --- |")
    for shots, (seconds, memory) in ((arguments.shots, few), (10 * arguments.shots, many)):
        print(f"| {shots} | {seconds:.1f} s | {memory / 1e6:.1f} MB |")
    print(f"| ratio | {many[0] / few[0]:.1f} | {many[1] / few[1]:.2f} |")


if __name__ == "__main__":
    main()
