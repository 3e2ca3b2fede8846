"""Threads, worker processes and the collector."""

import copy
import gc
import os
import pickle
import subprocess
import sys
import time
import weakref
from pathlib import Path

import numpy as np
import pytest

import anisofwi


def squares(predicted, observed, info):
    return np.sum(abs(predicted - observed) ** 2) / 2, predicted - observed


class Trial:
    def __init__(self, job):
        self.problem = anisofwi.Problem(job, misfit=self.misfit)

    def misfit(self, predicted, observed, info):
        return squares(predicted, observed, info)


def run_script(text, job, setup="", launcher=""):
    """It must end well and in silence. It has `job`."""
    Path("job.pickle").write_bytes(pickle.dumps(job))
    Path("script.py").write_text("import pickle\njob = pickle.load(open('job.pickle', 'rb'))\n" + text)
    command = f"{setup} exec timeout -s KILL 120 {launcher} '{sys.executable}' script.py"
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_misfit_is_called_one_at_a_time(job):
    inside, most = [], []

    def waiting(predicted, observed, info):
        inside.append(info.shot)
        time.sleep(0.2)
        most.append(len(inside))
        inside.remove(info.shot)
        return squares(predicted, observed, info)

    anisofwi.Problem(job, misfit=waiting, threads=3).misfit()
    assert most == [1, 1, 1]


def test_a_cycle_through_the_misfit_is_collected(frequency_job):
    trial = Trial(frequency_job)
    gc.collect()
    assert trial.problem.misfit() > 0
    alive = weakref.ref(trial)
    del trial
    gc.collect()
    assert alive() is None


def test_nothing_is_left_at_exit(frequency_job):
    script = "import anisofwi\nproblem = anisofwi.Problem(job, misfit=lambda ours, theirs, info: (1.0, ours))\n"
    run_script(script + "problem.gradient()", frequency_job)


def test_a_pickled_problem_outlives_its_arrays_and_its_working_directory(frequency_job):
    anisofwi.simulate(frequency_job, changes={"model.vp": 2040.0}).save("data.h5")
    trial = Trial(frequency_job | {"data": {"file": "data.h5"}})
    changed = anisofwi.Problem(frequency_job, changes={"model.vp": np.full((31, 21), 2010.0)})
    expected = trial.problem.misfit(), changed.misfit()
    frequency_job["model"]["vp"][:] = 3000.0
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")
    pickled, copied = pickle.dumps(trial), copy.deepcopy(changed)
    del trial, changed
    gc.collect()
    assert (pickle.loads(pickled).problem.misfit(), copy.deepcopy(copied).misfit()) == expected


def test_a_problem_of_a_job_file_is_pickled_too():
    Path("jobs").mkdir()
    subprocess.run([sys.executable, "-m", "anisofwi", "init", "helmholtz", "jobs", "--quiet"], check=True)
    anisofwi.simulate("jobs/job.toml", changes={"survey.frequencies": [4.0]}).save("jobs/data.h5")
    changes = {"data.file": "data.h5", "stage.frequencies": [4.0], "model.vp": 2100.0}
    problem = anisofwi.Problem("jobs/job.toml", changes=changes)
    os.chdir("jobs")
    assert pickle.loads(pickle.dumps(problem)).misfit() == problem.misfit()


POOL = """
import gc, multiprocessing, anisofwi

def own(_):
    return anisofwi.Problem(job, threads=2).misfit()

def inherited(_):
    global problem
    misfit, problem = problem.misfit(), None
    gc.collect()
    return misfit

if __name__ == "__main__":
    problem = anisofwi.Problem(job, threads=2)
    misfit = problem.misfit()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(inherited, [0]) == pool.map(own, [0]) == [misfit]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(problem.misfit, [None]) == [misfit] == [problem.misfit()]
"""


def test_a_pool_works_after_a_threaded_run(job):
    job["survey"]["sources"] = [[375.0, 25.0]]  # The threads share the one shot as a team of OpenMP.
    job["grid"] = {"dx": 10.0, "nx": 200, "nz": 100}
    job["model"]["vp"], job["truth"]["vp"] = np.full((200, 100), 2000.0), 2100.0
    job["survey"]["duration"] = 0.6
    run_script(POOL, job)


@pytest.mark.parametrize("limit", ["-v 900000", "-d 700000"])
def test_a_limit_on_the_address_space_costs_only_threads(frequency_job, limit):
    script = """
import os, warnings, anisofwi
assert os.environ["OMP_NUM_THREADS"] == "2"
with warnings.catch_warnings(record=True) as caught:
    assert anisofwi.gradient(job, threads=16, device="cpu").misfit > 0
assert "ulimit" in str(caught[0].message)
"""
    run_script(script, frequency_job, f"ulimit {limit}; export OMP_NUM_THREADS=2;")


@pytest.mark.skipif(not os.environ.get("ANISOFWI_MPIEXEC"), reason="built without MPI")
def test_under_mpi_each_rank_stores_its_own_arrays(frequency_job):
    records = anisofwi.simulate(frequency_job, changes={"model.vp": 2040.0})
    job = frequency_job | {"data": records, "model": anisofwi.Problem(frequency_job).model}
    script = f"""
import anisofwi
result = anisofwi.gradient(job, threads=1)
assert not result.summary or result.summary["ranks"] == 2
assert abs(anisofwi.Problem(job, threads=1).misfit() / {anisofwi.gradient(job).misfit} - 1) < 1e-9
"""
    # These let Open MPI run as root and on more ranks than cores, over shared memory alone.
    variables = (
        "export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
        "OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader;"
    )
    run_script(script, job, variables, os.environ["ANISOFWI_MPIEXEC"] + " -n 2")
