import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import anisofwi


def without_truth(job, records):
    return {key: value for key, value in job.items() if key not in ("truth", "survey")} | {"data": records}


def test_records_in_memory_give_the_gradient_that_the_truth_does(any_job):
    records = anisofwi.simulate(any_job, changes={"model.vp": any_job["truth"]["vp"]})
    assert len(records) == 3
    assert records[2].source.tolist() == [650.0, 25.0]
    own, expected = anisofwi.gradient(without_truth(any_job, records)), anisofwi.gradient(any_job)
    assert own.misfit == pytest.approx(expected.misfit, rel=1e-4, abs=0)
    assert np.linalg.norm(own["vp"] - expected["vp"]) < 1e-3 * np.linalg.norm(expected["vp"])
    assert not list(Path().iterdir())


def test_the_callback_sees_every_iteration_and_the_last_model(any_job):
    seen = []
    result = anisofwi.invert(any_job, callback=seen.append)
    assert [step.iteration for step in seen] == list(range(1, result.summary["stages"][0]["iterations"] + 1))
    np.testing.assert_allclose(seen[-1].model["vp"], result["vp"], rtol=1e-6)
    assert result.summary["error"]["vp"] < 0.9 * result.summary["error_start"]["vp"]
    assert result.summary["stages"][0]["cycle_skipped"] == 0
    assert result.model.spacing == (25.0, 25.0)


def test_an_exception_in_the_callback_leaves_a_run_that_resumes(job):
    def stop(step):
        assert "reloads" in Path("run/report.html").read_text()
        if step.iteration == 2:
            raise KeyError("enough")

    with pytest.raises(KeyError, match="enough"):
        anisofwi.invert(job, callback=stop, out="run")
    assert "has stopped" in Path("run/report.html").read_text()
    with pytest.raises(anisofwi.InputError, match=r"model\.vp"):
        anisofwi.invert(job, out="run", resume=True, changes={"model.vp": job["model"]["vp"] + 1})
    resumed = anisofwi.invert(job, out="run", resume=True)
    np.testing.assert_array_equal(resumed["vp"], anisofwi.invert(job)["vp"])
    assert "refresh" not in resumed.report


def test_a_misfit_in_python_equals_the_same_built_in(any_job):
    shots = set()

    def least_squares(predicted, observed, info):
        shots.add(info.shot)
        scale = info.dt or 1.0
        return 0.5 * scale * np.sum(abs(predicted - observed) ** 2), scale * (predicted - observed)

    own, expected = anisofwi.gradient(any_job, misfit=least_squares, threads=2), anisofwi.gradient(any_job)
    assert shots == {0, 1, 2}
    assert own.misfit == pytest.approx(expected.misfit, rel=1e-4, abs=0)
    assert np.linalg.norm(own["vp"] - expected["vp"]) < 1e-3 * np.linalg.norm(expected["vp"])


@pytest.mark.parametrize(
    ("misfit", "error", "message"),
    [
        (lambda predicted, observed, info: 1.0, anisofwi.InputError, "value and a derivative"),
        (lambda predicted, observed, info: (1.0, predicted[0]), anisofwi.InputError, r"\(2, 16, 11\d\)"),
        (lambda predicted, observed, info: (np.nan, predicted), anisofwi.RunError, "NaN"),
        (lambda predicted, observed, info: 1 / 0, ZeroDivisionError, "zero"),
    ],
)
def test_a_faulty_misfit_is_an_exception(job, misfit, error, message):
    with pytest.raises(error, match=message):
        anisofwi.invert(job, misfit=misfit, threads=2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"grid.dxx": 1}, "did you mean 'dx'"),
        ({"model.vp": np.full((31, 21), 2.0)}, "km/s"),
        ({"model.vp": np.full((21, 31), 2000.0)}, "transposed"),
        ({"model.vp": np.full((31, 21), np.nan)}, r"model\.vp"),
        ({"model.vp": np.full((31, 21), 2000j)}, "real numbers"),
        ({"model.vp": np.ma.masked_all((31, 21))}, "masked"),
        ({"survey.dt": {1, 2}}, "cannot hold a set"),
    ],
)
def test_bad_input_names_its_cause(job, changes, message):
    with pytest.raises(anisofwi.InputError, match=message):
        anisofwi.simulate(job, changes=changes)


def test_wrong_options_are_refused(frequency_job):
    with pytest.raises(TypeError, match="thread"):
        anisofwi.check(frequency_job, thread=2)
    with pytest.raises(anisofwi.InputError, match="fwi"):
        anisofwi.invert(frequency_job, misfit=print, changes={"stage.method": "ewi"})


def test_other_threads_run_and_ctrl_c_stops_a_run(job):
    # The timer is a Python thread, so it can fire only if the call has released the GIL.
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        anisofwi.invert(anisofwi.demo(), changes={"stage.sweeps": 100})
    assert time.monotonic() - start < 60
    assert anisofwi.gradient(job).misfit > 0


def test_migration_returns_an_image_and_its_gathers(frequency_job):
    result = anisofwi.migrate(frequency_job, changes={"migration.offsets": 3, "migration.frequencies": [5, 7]})
    assert result["gathers"].shape == (3, 31, 21)
    assert result.model.shape == (31, 21)
    np.testing.assert_allclose(result["gathers"].sum(axis=0), result["image"], atol=1e-5)


def test_radiation_patterns_are_arrays():
    angles = np.linspace(0, 180, 7)
    patterns = anisofwi.radiation("nmo", angles, acoustic=True)
    assert set(patterns) == {"vnmo", "eta", "delta"}
    np.testing.assert_allclose(patterns["eta"], np.sin(np.radians(angles) / 2) ** 4, atol=1e-12)


def test_the_command_comes_with_the_package():
    done = subprocess.run([sys.executable, "-m", "anisofwi", "init", "helmholtz"], check=False)
    assert done.returncode == 0
    assert "estimated time" in anisofwi.check("job.toml")


def test_an_uncertainty_has_each_field_and_its_prior(any_job):
    result = anisofwi.uncertainty(any_job | {"model": any_job["truth"]}, changes={"uncertainty.samples": 30})
    assert set(result.model) == {"vp", "prior_vp"}
    assert 0 < np.median(result["vp"] / result["prior_vp"]) < 0.8
    assert result.summary["uncertainty"]["samples"] == 30
