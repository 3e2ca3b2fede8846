"""Inverts the field records of wghs.toml, and tests the result on the source position that the job leaves out.

    python3 examples/wghs.py --out wghs

It prints the table of docs/examples.md. ANISOFWI_DATA names the folder that holds the records.
"""

import argparse
import json
import subprocess
import tomllib
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
JOB = HERE / "wghs.toml"
LEFT_OUT = "${ANISOFWI_DATA:-../../shared/data}/field/wghs_masw/wghs/1[1-5].dat"
RECEIVERS = 24


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=HERE.parent / "build/bin/anisofwi")
    parser.add_argument("--out", type=Path, default=Path("runs/wghs"))
    arguments, passed_on = parser.parse_known_args()
    out: Path = arguments.out.resolve()

    def run(command: str, folder: str, *more: str) -> dict[str, Any]:
        words = [arguments.program, command, JOB, "--quiet", "--out", out / folder, *more, *passed_on]
        subprocess.run(words, check=True)
        summary: dict[str, Any] = json.loads((out / folder / "summary.json").read_text())
        return summary

    def row(name: str, start: float, end: float, shots: int) -> None:
        """The misfit is the sum over traces of 1 - correlation."""
        before, after = (1.0 - misfit / (shots * RECEIVERS) for misfit in (start, end))
        print(f"| {name} | {start:.2f} → {end:.2f} | {1.0 - end / start:.0%} | {before:.2f} → {after:.2f} |")

    inversion = run("invert", "inversion", "--resume")
    top = tomllib.loads(JOB.read_text())["stage"][-1]["max_frequency"]
    test = ["--overwrite", "--set", f"data.file={LEFT_OUT}", "--set", f"stage.max_frequency={top}"]
    start = run("gradient", "left-out-start", *test)
    final = run("gradient", "left-out-final", *test, "--set", f"model.vs={out / 'inversion/model.h5'}")
    print("| sources | misfit | fall | mean correlation of a trace |")
    print("| --- " * 4 + "|")
    row("the five inverted", inversion["misfit_start"], inversion["misfit"], inversion["shots"])
    row("the one left out", start["misfit"], final["misfit"], 1)


if __name__ == "__main__":
    main()
