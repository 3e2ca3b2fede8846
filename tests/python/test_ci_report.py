"""tools/ci_report.py on made-up reports, in the form that CTest writes."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "tools" / "ci_report.py"
NVCC = "/opt/cuda/bin/nvcc"
CUDA = [
    "HostExecution.Launches",
    "HostExecution/BackendTest.Records/OneDevice  # GetParam() = OneDevice",
    "PlantedFaultDeathTest.Overrun",
    "Build.NoRegisterSpills",
    "GpuSolvers.AreListed",
    "PlantedSolverFault.IsRefused",
    "HostExecution/GpuSolver.Solves/Cusolver  # GetParam() = Cusolver",
    "HostExecution/GpuSolver.Solves/Cudss  # GetParam() = Cudss",
]
OTHERS = [
    "Grid.HasNodes",
    "Mpi.Sums",
    "Python.files",
    "RealDevices/BackendTest.Records/avx2  # GetParam() = avx2",
    "RealDevices/BackendTest.Records/avx512  # GetParam() = avx512",
]


def case(name, status="run", output="", message=None):
    element = ElementTree.Element("testcase", name=name, classname=name, status=status)
    if message:
        ElementTree.SubElement(element, "skipped", message=message)
    ElementTree.SubElement(element, "system-out").text = output
    return element


def skipped(name, reason):
    output = f"[ RUN      ] {name}\n/a/b_test.cpp:18: Skipped\n{reason}\n[  SKIPPED ] {name} (0 ms)\n"
    return case(name, "notrun", output + f"[  SKIPPED ] 1 test, listed below:\n[  SKIPPED ] {name}\n", "SKIP_MATCHED")


def passing(but=None):
    return [case(name) for name in CUDA + OTHERS if name != but]


def judge_file(report, nvcc):
    command = [sys.executable, SCRIPT, report, f"--nvcc={nvcc}"]
    ending = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ending.stderr == ""
    return ending.returncode, ending.stdout


@pytest.fixture
def judge(tmp_path):
    def run(cases, nvcc=NVCC):
        suite = ElementTree.Element("testsuite")
        suite.extend(cases)
        ElementTree.ElementTree(suite).write(tmp_path / "report.xml")
        return judge_file(tmp_path / "report.xml", nvcc)

    return run


def test_a_whole_run_passes(judge):
    assert judge(passing()) == (0, "\nci: this run left out nothing.\n")


@pytest.mark.parametrize("name", CUDA)
def test_an_unbuilt_part_of_cuda_fails_only_with_nvcc(judge, name):
    status, text = judge(passing(but=name))
    assert status == 1
    assert NVCC in text
    assert text.count(": not built") == 1
    status, text = judge(passing(but=name), nvcc="")
    assert status == 0
    assert text.count("No tests of") == 1


@pytest.mark.parametrize("ending", ["notrun", "disabled", "fail"])
def test_one_cuda_test_that_did_not_pass_fails(judge, ending):
    status, text = judge([*passing(), case("HostExecution.Another", ending)])
    assert status == 1
    assert "CUDA on the host: 1 of 2 passed" in text


def test_other_absent_groups_are_listed_and_pass(judge):
    status, text = judge([case(name) for name in CUDA])
    assert status == 0
    for title in ("MPI", "Python", "AVX2", "AVX-512"):
        assert f"No tests of {title}: they need " in text


def test_skips_of_gtest_are_listed_by_reason(judge):
    status, text = judge(
        [
            *passing(),
            skipped("Files.One", "no data"),
            skipped("RealDevices/BackendTest.Records/gpu  # GetParam() = gpu", "no driver\non this machine"),
            skipped("Files.Two", "no data"),
            skipped("Files.Silent", ""),
            case("Files.Lost", "notrun", message="Unable to find executable"),
        ]
    )
    assert status == 0
    assert "Skipped: no data\n    Files.One\n    Files.Two\n" in text
    assert "Skipped: no driver on this machine\n    RealDevices/BackendTest.Records/gpu\n" in text
    assert "Skipped: no reason was given\n    Files.Silent\n" in text
    assert "Skipped: Unable to find executable\n    Files.Lost\n" in text


def test_skips_of_pytest_are_listed_although_their_file_passed(judge):
    summary = "SKIPPED [2] ../../tests/python/test_a.py:50: could not import 'torch': see a/b.py: there\n"
    status, text = judge(
        [
            *passing(),
            case("Python.a", output=summary + "11 passed, 2 skipped in 1.99s\n"),
            case("Python.b", output="1 passed, 3 skipped, 1 warning in 0.50s\n"),
        ]
    )
    assert status == 0
    assert text.splitlines()[2:] == [
        "Skipped: could not import 'torch': see a/b.py: there",
        "    Python.a: 2 at test_a.py:50",
        "Skipped: no reason was given",
        "    Python.b: 3 of its tests",
    ]


@pytest.mark.parametrize("content", [None, "<testsuite><testca", "<testsuite/>"])
def test_a_missing_broken_or_empty_report_fails(tmp_path, content):
    if content is not None:
        (tmp_path / "report.xml").write_text(content)
    status, text = judge_file(tmp_path / "report.xml", nvcc="")
    assert status == 1
    assert "report.xml" in text
