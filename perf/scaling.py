"""How the time and memory of a gradient grow with the grid, the shots and the threads.

The data are read from SEG-Y. The elastic wavelet is estimated, which is the case that would gain most from keeping
records.
"""

import statistics
import tempfile
from pathlib import Path

from harness import Bench, print_header, print_row

STAGES = {
    "elastic": "stage = [{ max_frequency = 12.0 }]\nwavelet.estimate = true",
    "pseudo-analytic": "stage = [{}]",
    "helmholtz": "stage = [{ method = 'fwi', frequencies = [4.0, 5.0, 6.0, 7.0] }]",
}


def measure(bench: Bench, physics: str, refinement: int, shots: int) -> list[str]:
    """On one section, with a finer grid."""

    def job(top: float, rest: str) -> str:
        return f"""
            physics = "{physics}"
            grid = {{ nx = {160 * refinement + 1}, nz = {60 * refinement + 1}, dx = {20 / refinement} }}
            model = {{ vp = {{ top = {top}, bottom = 3000.0 }}, vs = {{ ratio = 1.7 }}, eta = 0.05 }}
            wavelet.ricker = {5.0 * refinement}
            {rest}
        """

    survey = f"""[survey]
        sources = {{ x = {1600 / shots}, z = 20.0, step = {3200 / shots}, count = {shots} }}
        receivers = {{ x = 0.0, z = 20.0, step = 20.0, count = 161 }}
        duration = 2.0
        dt = 0.004
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.toml").write_text(job(2100.0, survey).replace("helmholtz", "pseudo-analytic"))
        bench.call("model", folder / "job.toml", "--device", "cpu", "--out", folder)
        bench.call("convert", folder / "data.h5", folder / "shots.sgy")
        inversion = job(2000.0, f"data.file = '{folder}/shots.sgy'\n{STAGES[physics]}")
        cells = []
        for threads in bench.threads:
            runs = [bench.run("gradient", inversion, threads).summary for _ in range(bench.turns)]
            cells.append(
                f"{statistics.median(run['seconds'] for run in runs):.3g} s, {runs[0]['peak_memory'] / 1e6:.0f} MB"
            )
        return cells


def compare(bench: Bench) -> None:
    print_header(["physics", "nodes", "shots", *(f"threads: {threads}" for threads in bench.threads)])
    for physics in STAGES:
        for refinement, shots in ((1, 4), (1, 40), (2, 4)):
            nodes = f"{160 * refinement + 1} x {60 * refinement + 1}"
            print_row([physics, nodes, shots, *measure(bench, physics, refinement, shots)])
