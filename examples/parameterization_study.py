"""The study of Kamath, Tsvankin and Díaz (2017), on the section of valhall.toml.

    python3 examples/parameterization_study.py --out study

Each experiment is that job with a few keys changed. It prints the table of docs/examples.md, and leaves a report
for each experiment. Experiments that are already in the folder are not run again.
"""

import argparse
import json
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
FIELDS = ("vp", "vs", "vnmo", "vh", "epsilon", "delta", "rho")

VELOCITIES = ["stage.parameterization=velocities", "stage.update=['vp', 'vs', 'vnmo', 'vh']"]
NMO = ["stage.parameterization=nmo", "stage.update=['vnmo', 'vs', 'eta', 'delta']"]
HORIZONTAL = ["stage.parameterization=horizontal", "stage.update=['vh', 'vs', 'eta', 'epsilon']"]
VERTICAL_FORCE = ["survey.force=[0, 1]"]
# As after velocity analysis: vnmo and eta are right, so vp is too low.
WRONG_DELTA = ["model.vnmo={}", "model.eta={}", "model.delta={add = 0.1}"]

EXPERIMENTS = {
    "I, vertical force": VELOCITIES + VERTICAL_FORCE,
    "I": VELOCITIES,
    "II": NMO,
    "III": HORIZONTAL,
    "III, vertical force": HORIZONTAL + VERTICAL_FORCE,
    "II, delta 0.1 too high": NMO + WRONG_DELTA,
    "III, Gardner density taken as constant": [*HORIZONTAL, "truth.rho=gardner"],
    "III, Gardner density inverted": [
        "stage.update=['vh', 'vs', 'eta', 'epsilon', 'rho']",
        "truth.rho=gardner",
        "model.rho=gardner",
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=HERE.parent / "build/bin/anisofwi")
    parser.add_argument("--out", type=Path, default=Path("runs/study"))
    arguments, passed_on = parser.parse_known_args()

    print("| experiment | misfit left | " + " | ".join(FIELDS) + " |")
    print("| --- " * (len(FIELDS) + 2) + "|")
    for name, changes in EXPERIMENTS.items():
        folder = arguments.out / name.replace(",", "").replace(" ", "-")
        if not (folder / "summary.json").exists():
            overrides = [word for change in changes for word in ("--set", change)]
            command = [arguments.program, "invert", HERE / "valhall.toml", "--quiet", "--out", folder]
            subprocess.run([*command, *overrides, *passed_on], check=True)
        summary = json.loads((folder / "summary.json").read_text())
        errors = (
            f"{100 * summary['error_start'][field]:.1f} → {100 * summary['error'][field]:.1f}" for field in FIELDS
        )
        print(
            f"| {name} | {summary['misfit'] / summary['misfit_start']:.2%} | " + " | ".join(errors) + " |", flush=True
        )


if __name__ == "__main__":
    main()
