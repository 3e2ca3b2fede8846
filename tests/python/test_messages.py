import io
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import anisofwi

TOO_HIGH = {"wavelet.ricker": 7.0}


@pytest.mark.parametrize("call", [anisofwi.simulate, anisofwi.check, anisofwi.Problem])
def test_a_warning_belongs_to_the_line_of_the_call_and_obeys_filters(job, call, capfd):
    with pytest.warns(anisofwi.InputWarning, match="disperse") as caught:
        call(job, changes=TOO_HIGH)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"), pytest.raises(anisofwi.InputWarning, match="disperse"):
        call(job, changes=TOO_HIGH, out="run")
    assert not Path("run/data.h5").exists()
    assert capfd.readouterr() == ("", "")


def test_reading_and_writing_files_warns_too(capfd):
    shot = anisofwi.Shot((0.0, 5.0), [(10.0, 5.0), (20.0, 5.0)], {"p": np.ones((2, 9))})
    anisofwi.Records([shot], 0.004).save("data.sgy")
    contents = bytearray(Path("data.sgy").read_bytes())
    contents[3628:3630] = (2).to_bytes(2)  # The first trace is flagged as dead.
    Path("data.sgy").write_bytes(contents)
    with pytest.warns(anisofwi.InputWarning, match="flagged as dead"):
        anisofwi.read_records("data.sgy")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_goes_to_sys_stderr_with_a_bar_only_on_a_terminal(job, is_terminal, monkeypatch, capfd):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)

    def slowly(step):
        time.sleep(0.11)  # The bar is drawn ten times a second.

    anisofwi.invert(job, quiet=False, callback=slowly, threads=2)
    assert "done in" in stream.getvalue()
    assert ("\r[" in stream.getvalue()) == is_terminal
    assert capfd.readouterr() == ("", "")


def test_a_closed_stream_does_not_end_a_run_but_ctrl_c_within_it_does(frequency_job, monkeypatch):
    stream = io.StringIO()
    stream.close()
    monkeypatch.setattr(sys, "stderr", stream)
    assert anisofwi.gradient(frequency_job, quiet=False).misfit > 0

    def interrupted(text):
        raise KeyboardInterrupt

    stream.write = interrupted
    with pytest.raises(KeyboardInterrupt):
        anisofwi.gradient(frequency_job, quiet=False)


def test_a_problem_checks_each_model_as_a_job_does(any_job):
    problem = anisofwi.Problem(any_job)
    name = "vs" if "vs" in problem.model else "vp"
    with pytest.raises(anisofwi.InputError, match="cannot carry a wave"):
        problem.gradient({name: np.full((31, 21), 250.0)})
    slow = {name: np.full((31, 21), 750.0)}
    for _ in range(2):
        with warnings.catch_warnings(action="error"), pytest.raises(anisofwi.InputWarning):
            problem.misfit(slow)
    with pytest.warns(anisofwi.InputWarning, match="disperse") as caught, ThreadPoolExecutor(1) as other_thread:
        for speed in (750.0, 740.0):
            other_thread.submit(problem.misfit, {name: np.full((31, 21), speed)}).result()
    assert sum("disperse" in str(warning.message) for warning in caught) == 1
