"""Checks every source file: clang-format, clang-tidy, ruff, mypy and shellcheck. Run it through `./run lint`."""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
SOURCE_FOLDERS = ("apps", "examples", "include", "kernels", "perf", "src", "tests", "tools")
GCC_ONLY = re.compile(r"-fschedule-insns|-fsched-pressure|-Wno-restrict|-Werror")


def sources(*suffixes: str) -> list[str]:
    return sorted(
        str(path) for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*") if path.suffix in suffixes
    )


def passes(command: list[str]) -> bool:
    result = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, flush=True)
    return result.returncode == 0


def clang_flags(command: str) -> list[str]:
    """The flags of a compile command that clang understands, without its files."""
    words = shlex.split(re.sub(r" -o \S+| -c \S+", "", command))
    return [word for word in words[1:] if not GCC_ONLY.fullmatch(word)]


def tidy_commands() -> list[list[str]]:
    """One for each unit that the build compiles. The .cu files are checked where the tests compile them as C++."""
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    flags_of = {entry["file"]: clang_flags(entry["command"]) for entry in entries if not entry["file"].endswith(".cu")}
    for unbuilt in ("src/parallel/launch_without_mpi.cpp", "tests/consumer/main.cpp"):
        flags_of.setdefault(str(ROOT / unbuilt), flags_of[str(ROOT / "apps/cli/main.cpp")])
    tidy = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    return [[*tidy, file, "--", *flags] for file, flags in flags_of.items() if not is_not_ours(file)]


def is_not_ours(file: str) -> bool:
    return "/nanobind/" in file or (file.startswith(str(BUILD)) and "/Unity/" not in file)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--format", action="store_true", help="reformat the files in place, and check nothing")
    cpp = sources(".cpp", ".hpp", ".cu", ".cuh")
    python = sources(".py", ".pyi")
    ruff = [sys.executable, "-m", "ruff"]
    if parser.parse_args().format:
        commands = [["clang-format-19", "-i", *cpp], [*ruff, "format", *python]]
    else:
        commands = [
            *reversed(tidy_commands()),
            ["clang-format-19", "--dry-run", "--Werror", *cpp],
            [*ruff, "format", "--check", *python],
            [*ruff, "check", *python],
            [sys.executable, "-m", "mypy", *(file for file in python if not file.startswith(str(ROOT / "tests")))],
            ["shellcheck", "--external-sources", "run", ".ci/run", *sources(".sh")],
        ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failed = list(pool.map(passes, commands)).count(False)
    print(f"lint: {failed} of {len(commands)} runs found something" if failed else "lint: clean")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
