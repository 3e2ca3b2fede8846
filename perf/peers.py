"""Times anisofwi beside Devito, Deepwave, SciPy and MUMPS, in turns. Run it through `./run bench --peers`.

It prints the tables of docs/performance.md. The head of each comparison's file says what is timed.
"""

import argparse
import multiprocessing
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from harness import Bench, print_header

COMPARISONS = {
    "step": ("elastic_step", ()),
    "gradient": ("elastic_gradient", ()),
    "transforms": ("pure_p_step", ()),
    "pure-p-2d": ("pure_p", (2,)),
    "pure-p-3d": ("pure_p", (3,)),
    "ewi": ("ewi_update", ()),
}


def compare(module: str, bench: Bench, *extra: int) -> None:
    import_module(module).compare(bench, *extra)


def compare_apart(module: str, bench: Bench, *extra: int) -> None:
    """In a process of its own: Devito changes how one rounds, and keeps MUMPS from starting MPI."""
    process = multiprocessing.get_context("spawn").Process(target=compare, args=(module, bench, *extra))
    process.start()
    process.join()
    if process.exitcode != 0:
        raise SystemExit(f"perf/{module}.py failed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--turns", type=int, default=3)
    parts = ["machine", *COMPARISONS, "scaling"]
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--roofline", type=Path, help="where to draw it, with the part `machine`")
    arguments = parser.parse_args()
    bench = Bench(arguments.program.resolve(), arguments.threads, arguments.turns)
    print(
        f"Medians of {bench.turns} turns;",
        ", ".join(f"{name} {version(name)}" for name in ("devito", "deepwave", "scipy")),
    )
    if "machine" in arguments.only:
        import_module("roofline").describe_machine(bench, arguments.roofline)
    if chosen := [COMPARISONS[name] for name in COMPARISONS if name in arguments.only]:
        print_header(["work", "beside", "threads", "anisofwi, s", "the other, s", "ratio (range)", "remarks"])
    for module, extra in chosen:
        compare_apart(module, bench, *extra)
    if "scaling" in arguments.only:
        compare_apart("scaling", bench)


if __name__ == "__main__":
    main()
