"""Prints the errors of the results of these jobs, over the whole model and over its top 2 km.

    python3 errors.py JOB.toml RESULT_FOLDER...

It needs NumPy and h5py, and the program, which builds the job's true and start models.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/anisofwi"
Fields = dict[str, NDArray[np.float64]]


def read(file: Path) -> tuple[Fields, float]:
    with h5py.File(file) as model:
        return {name: np.asarray(model[name], dtype=np.float64) for name in model}, float(model.attrs["dz"])


def section_of(job: Path, section: str) -> Fields:
    """The model of a section, from an inversion of no iterations that starts there."""
    text = job.read_text()
    body = text.split(f"[{section}]\n")[1].split("\n[")[0]
    text = re.sub(r"\[model\]\n.*?\n\[", lambda _: f"[model]\n{body}\n[", text, count=1, flags=re.DOTALL)
    text = text.split("[bounds]")[0] + "[[stage]]\nfrequencies = [2.0]\niterations = 0\n"
    with tempfile.TemporaryDirectory() as out:
        copy = Path(out) / "job.toml"
        copy.write_text(text.replace(":-../", f":-{job.resolve().parent}/../"))
        subprocess.run([PROGRAM, "invert", copy, "--out", out, "--quiet"], check=True)
        return read(Path(out) / "model.h5")[0]


def describe(model: Fields, truth: Fields, rows: int) -> str:
    def error(name: str, depth: slice) -> float:
        return float(
            100 * np.linalg.norm((model[name] - truth[name])[:, depth]) / np.linalg.norm(truth[name][:, depth])
        )

    names = [name for name in truth if np.abs(truth[name]).max() > 1e-6]
    return "  ".join(f"{name} {error(name, slice(None)):.1f}/{error(name, slice(rows)):.1f}" for name in names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", type=Path)
    parser.add_argument("results", type=Path, nargs="+")
    arguments = parser.parse_args()
    truth = section_of(arguments.job, "truth")
    rows = round(2000.0 / read(arguments.results[0] / "model.h5")[1])
    print("start:", describe(section_of(arguments.job, "model"), truth, rows))
    for result in arguments.results:
        print(f"{result}:", describe(read(result / "model.h5")[0], truth, rows))


if __name__ == "__main__":
    main()
