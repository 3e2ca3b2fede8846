"""A marine streamer survey over the Hess VTI model, treated as field data.

    python3 examples/hess_streamer.py --out streamer

It simulates the survey on a grid of 25 m with noise and a wavelet that the inversions are not told, writes it as SEG-Y,
inverts that file on a grid of 50 m by pseudo-analytic FWI and by EWI, and migrates it in each model. It prints the
table of docs/examples.md, and leaves the jobs and their reports. Steps that are already in the folder are not run
again. ANISOFWI_DATA names the folder that holds the model.
"""

import argparse
import cmath
import csv
import json
import math
import os
import subprocess
from array import array
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
MODEL = Path(os.environ.get("ANISOFWI_DATA", HERE.parents[1] / "shared/data")).resolve() / "hess_vti"
WATER_DEPTH = 550.0


def hess(field: str, more: str = "") -> str:
    file = json.dumps(str(MODEL / f"{field}_hess_366_882_25m.bin"))
    return f"{field} = {{ file = {file}, nx = 882, nz = 366, dx = 25.0{more} }}"


TRUTH = "\n".join(hess(field) for field in ("vp", "epsilon", "delta"))

SIMULATION = f"""physics = "pseudo-analytic"
grid = {{ nx = 321, nz = 101, dx = 25.0, x0 = 14000.0 }}
wavelet.file = "true_wavelet.csv"

[model]
{TRUTH}

[survey]
sources = {{ x = 15900.0, z = 10.0, step = 400.0, count = 16 }}
receivers = {{ x = -100.0, z = 15.0, step = -50.0, count = 90 }}
streamer = true
duration = 4.4
dt = 0.008
noise = 0.1
"""

# The truth serves only to measure the error.
SHARED = f"""grid = {{ nx = 161, nz = 51, dx = 50.0, x0 = 14000.0 }}
data.file = "streamer.sgy"
wavelet.estimate = true
bounds.vp = [1500.0, 3500.0]

[model]
vp = "start_vp.bin"
{hess("epsilon", ", smooth = 100.0")}
{hess("delta", ", smooth = 100.0")}

[truth]
{TRUTH}
"""

FWI = f"""physics = "pseudo-analytic"
numerics.absorbing_nodes = 32
processing.offset_weight = 0.5
{SHARED}""" + "".join(
    f"""
[[stage]]
update = ["vp"]
freeze_above = {WATER_DEPTH}
max_frequency = {top}
smooth.vp = {smooth}
iterations = {iterations}
"""
    for top, smooth, iterations in ((2.0, 150.0, 7), (3.5, 70.0, 7), (6.5, 35.0, 5))
)

EWI = f"""physics = "helmholtz"
{SHARED}
[[stage]]
method = "ewi"
update = ["vp"]
freeze_above = {WATER_DEPTH}
frequencies = {{ from = 1.5, to = 6.5, step = 0.5 }}
smooth.vp = 50.0
iterations = 3
sweeps = 4
"""

# The frequency domain migrates all offsets with one factorization, so it judges every model.
MIGRATION = f"""physics = "helmholtz"
migration.frequencies = {{ from = 2.0, to = 6.5, step = 0.25 }}
{SHARED}"""


def true_wavelet(time: float) -> float:
    """A pulse of mixed phase and a bubble, like an air gun's after a low-pass filter."""

    def pulse(delay: float) -> float:
        x = math.pi * 3.2 * (time - delay)
        return (1.0 - 2.0 * x * x + 0.5 * x * (3.0 - 2.0 * x * x)) * math.exp(-x * x)

    return pulse(0.45) - 0.3 * pulse(0.75)


TIMES = [0.004 * n for n in range(320)]


def write_inputs(out: Path) -> None:
    rows = "".join(f"{time:.3f},{true_wavelet(time):.8f}\n" for time in TIMES)
    (out / "true_wavelet.csv").write_text("time,amplitude\n" + rows)
    # Water over one trend with depth, which is up to 15% too fast left of the fault.
    trend = [2524.0 - 1000.0 * math.exp(-max(50.0 * iz - WATER_DEPTH, 0.0) / 650.0) for iz in range(51)]
    (out / "start_vp.bin").write_bytes(array("f", trend * 161).tobytes())
    for name, text in (("simulation", SIMULATION), ("fwi", FWI), ("ewi", EWI), ("migration", MIGRATION)):
        (out / f"{name}.toml").write_text(text)


def wavelet_correlation(file: Path) -> float:
    """With the true wavelet, at zero lag: over all times, or over the frequencies of the estimate."""
    with file.open() as stream:
        rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(stream)]
    pairs: list[tuple[complex, complex]] = []
    for row in rows:
        if "time" in row:
            pairs.append((row["amplitude"], true_wavelet(row["time"])))
        else:
            spectrum = sum(true_wavelet(time) * cmath.exp(-2j * math.pi * row["frequency"] * time) for time in TIMES)
            pairs.append((complex(row["real"], row["imaginary"]), spectrum))
    match = sum((found.conjugate() * true).real for found, true in pairs)
    return match / math.sqrt(sum(abs(found) ** 2 for found, _ in pairs) * sum(abs(true) ** 2 for _, true in pairs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=HERE.parent / "build/bin/anisofwi")
    parser.add_argument("--out", type=Path, default=Path("runs/streamer"))
    arguments, passed_on = parser.parse_known_args()
    out: Path = arguments.out
    out.mkdir(parents=True, exist_ok=True)
    write_inputs(out)

    def run(command: str, job: str, folder: str, *more: str) -> dict[str, Any]:
        if not (out / folder / "summary.json").exists():
            words = [arguments.program, command, out / f"{job}.toml", "--out", out / folder, *more, *passed_on]
            subprocess.run(words, check=True)
        summary: dict[str, Any] = json.loads((out / folder / "summary.json").read_text())
        return summary

    def flatness(name: str, vp: str) -> float:
        return float(run("migrate", "migration", f"image-{name}", "--set", f"model.vp={vp}")["flatness"])

    run("model", "simulation", "simulation")
    if not (out / "streamer.sgy").exists():
        subprocess.run([arguments.program, "convert", out / "simulation/data.h5", out / "streamer.sgy"], check=True)
    lines = []
    for name, job in (("EWI", "ewi"), ("pseudo-analytic FWI", "fwi")):
        summary = run("invert", job, job, "--resume")
        lines.append(
            f"| {name} | {summary['misfit'] / summary['misfit_start']:.1%} "
            f"| {summary['error_start']['vp']:.1%} → {summary['error']['vp']:.1%} "
            f"| {wavelet_correlation(out / job / 'wavelet.csv'):.4f} "
            f"| {flatness('start', 'start_vp.bin'):.2f} → {flatness(job, f'{job}/model.h5'):.2f} |"
        )
    true = flatness("true", hess("vp").removeprefix("vp = "))
    lines.append(f"| the true model | | | | {true:.2f} |")
    print("| method | misfit left | error of vp | correlation of the wavelet | flatness of the gathers |")
    print("| --- " * 5 + "|", *lines, sep="\n")


if __name__ == "__main__":
    main()
