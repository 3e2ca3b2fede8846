"""Lists what a test run left out, and fails if that includes CUDA's tests on a machine that has nvcc.

It reads the JUnit report of CTest, which must hold the whole output of each test, with pytest's `-rs` summary.
"""

import argparse
import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

GTEST_SKIP = re.compile(r": Skipped\n(.*?)^\[  SKIPPED \]", re.DOTALL | re.MULTILINE)
PYTEST_SKIP = re.compile(r"^SKIPPED \[(\d+)\] (?:.*?/)??([^/]+?\.py(?::\d+)?): (.*)$", re.MULTILINE)
PYTEST_SKIP_COUNT = re.compile(r"\b(\d+) skipped\b.* in [\d.]+s")
NO_REASON = "no reason was given"


@dataclass(frozen=True)
class Outcome:
    name: str
    status: str  # CTest's word: "run" for a pass, "fail", "notrun" or "disabled".
    message: str
    output: str


@dataclass(frozen=True)
class Group:
    """Tests that a build has only if it finds something. Their names begin with `pattern`."""

    title: str
    pattern: str
    needs: str
    required_with_nvcc: bool = False

    def among(self, outcomes: list[Outcome]) -> list[Outcome]:
        return [outcome for outcome in outcomes if re.match(self.pattern, outcome.name)]


TOOLKIT = "a CUDA Toolkit of version 12 or later that works with the compiler"
SOLVERS = "CUDA with cuSOLVER, cuSPARSE and cuBLAS"
CHOLESKY = "CUDA with a cuSOLVER that still has its sparse Cholesky calls"
GROUPS = (
    Group("CUDA on the host", r"HostExecution\.", TOOLKIT, required_with_nvcc=True),
    Group("CUDA against the CPU", r"HostExecution/BackendTest\.", TOOLKIT, required_with_nvcc=True),
    Group("CUDA's planted faults", r"PlantedFault(DeathTest)?\.", TOOLKIT, required_with_nvcc=True),
    Group("CUDA's register spills", r"Build\.NoRegisterSpills$", TOOLKIT, required_with_nvcc=True),
    Group("CUDA's solver modules", r"GpuSolvers\.|Build\.SolversLoadOnDemand$", SOLVERS, required_with_nvcc=True),
    Group("cuSOLVER", r"HostExecution/GpuSolver\.\w+/Cusolver|GpuCholesky\.", CHOLESKY, required_with_nvcc=True),
    Group("cuDSS", r"HostExecution/GpuSolver\.\w+/Cudss", "CUDA with cuDSS", required_with_nvcc=True),
    Group("the solvers' planted faults", r"PlantedSolverFault", CHOLESKY, required_with_nvcc=True),
    Group("MPI", r"Mpi\.", "an MPI library"),
    Group("Python", r"Python\.", "Python 3.11 or later"),
    Group("AVX2", r"RealDevices/BackendTest\.\w+/avx2", "a processor that has it"),
    Group("AVX-512", r"RealDevices/BackendTest\.\w+/avx512", "a processor that has it"),
)


def read_outcomes(report: Path) -> list[Outcome]:
    return [
        Outcome(
            name=case.get("name", "").partition("  # GetParam()")[0],
            status=case.get("status", ""),
            message="".join(element.get("message", "") for element in case.iter("skipped")),
            output=case.findtext("system-out", ""),
        )
        for case in ElementTree.parse(report).iter("testcase")
    ]


def skips_of(outcome: Outcome) -> list[tuple[str, str]]:
    """The name and the reason of each skip. One test of CTest may be a whole file of pytest."""
    if outcome.status not in ("run", "fail"):
        stated = GTEST_SKIP.search(outcome.output)
        reason = " ".join(stated[1].split()) if stated else outcome.message or outcome.status
        return [(outcome.name, reason or NO_REASON)]
    explained = PYTEST_SKIP.findall(outcome.output)
    skips = [(f"{outcome.name}: {count} at {place}", reason) for count, place, reason in explained]
    unexplained = sum(map(int, PYTEST_SKIP_COUNT.findall(outcome.output))) - sum(int(skip[0]) for skip in explained)
    if unexplained > 0:
        skips.append((f"{outcome.name}: {unexplained} of its tests", NO_REASON))
    return skips


def left_out(outcomes: list[Outcome]) -> list[str]:
    names_by_reason = defaultdict(list)
    for outcome in outcomes:
        for name, reason in skips_of(outcome):
            names_by_reason[reason].append(name)
    lines = []
    for reason, names in names_by_reason.items():
        lines += [f"Skipped: {reason}", *(f"    {name}" for name in names)]
    absent = [group for group in GROUPS if not group.among(outcomes)]
    return lines + [f"No tests of {group.title}: they need {group.needs}." for group in absent]


def cuda_faults(outcomes: list[Outcome]) -> list[str]:
    faults = []
    for group in (group for group in GROUPS if group.required_with_nvcc):
        members = group.among(outcomes)
        passed = sum(member.status == "run" for member in members)
        if not members:
            faults.append(f"{group.title}: not built")
        elif passed < len(members):
            faults.append(f"{group.title}: {passed} of {len(members)} passed")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path, help="the file that ctest --output-junit wrote")
    parser.add_argument("--nvcc", default="", help="the path of nvcc, or nothing if the machine has none")
    arguments = parser.parse_args()
    try:
        outcomes = read_outcomes(arguments.report)
    except (OSError, ElementTree.ParseError) as error:
        print(f"ci: cannot read the test report {arguments.report}: {error}")
        return 1
    if not outcomes:
        print(f"ci: there are no tests in {arguments.report}")
        return 1

    lines = left_out(outcomes)
    print("\nci: this run left out the following." if lines else "\nci: this run left out nothing.", *lines, sep="\n")
    faults = cuda_faults(outcomes) if arguments.nvcc else []
    if faults:
        print(f"\nci: FAILED. This machine has {arguments.nvcc}, so CUDA's tests must run and pass.")
        print(*(f"    {fault}" for fault in faults), sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
