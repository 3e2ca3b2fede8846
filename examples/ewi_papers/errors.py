"""Prints the errors of the results of these jobs, over the whole model and over its top 2 km.

    python3 errors.py JOB.toml RESULT_FOLDER... [--vertical-time]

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
    text = re.sub(r"^workflow = .*", "", text, flags=re.MULTILINE)
    text = text.split("[bounds]")[0] + "[[stage]]\nfrequencies = [2.0]\niterations = 0\n"
    with tempfile.TemporaryDirectory() as out:
        copy = Path(out) / "job.toml"
        copy.write_text(text.replace(":-../", f":-{job.resolve().parent}/../"))
        subprocess.run([PROGRAM, "invert", copy, "--out", out, "--quiet"], check=True)
        return read(Path(out) / "model.h5")[0]


def at_times_of(truth: Fields, model: Fields) -> Fields:
    """The model, with each column moved in depth so that its vertical travel times are those of the truth."""

    def times(vp: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.cumsum(1 / vp, axis=1) - 0.5 / vp - 0.5 / vp[:, :1]

    wanted, own = times(truth["vp"]), times(model["vp"])
    return {name: np.array(list(map(np.interp, wanted, own, values))) for name, values in model.items()}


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
    parser.add_argument("--vertical-time", action="store_true", help="for a job whose delta is wrong")
    arguments = parser.parse_args()
    truth = section_of(arguments.job, "truth")
    rows = round(2000.0 / read(arguments.results[0] / "model.h5")[1])
    models = {"start": section_of(arguments.job, "model")}
    models |= {str(result): read(result / "model.h5")[0] for result in arguments.results}
    for label, model in models.items():
        print(f"{label}:", describe(at_times_of(truth, model) if arguments.vertical_time else model, truth, rows))


if __name__ == "__main__":
    main()
