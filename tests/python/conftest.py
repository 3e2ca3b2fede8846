import numpy as np
import pytest

SHAPE = (31, 21)


def small_job(physics):
    """Transmission through a fast lens. It takes a fraction of a second, and its models are arrays."""
    x, z = np.meshgrid(*(25.0 * np.arange(count) for count in SHAPE), indexing="ij")
    start = {"vp": np.full(SHAPE, 2000.0), "epsilon": 0.1, "delta": 0.05}
    if physics == "elastic":
        start |= {"vs": 1150.0, "rho": 2000.0}
    job = {
        "physics": physics,
        "grid": {"dx": 25.0},
        "model": start,
        "truth": start | {"vp": 2000 + 150 * np.exp(-((x - 375) ** 2 + (z - 250) ** 2) / 120**2)},
        "survey": {
            "sources": np.array([[100.0, 25.0], [375.0, 25.0], [650.0, 25.0]]),
            "receivers": {"x": 0.0, "z": 475.0, "step": 50.0, "count": 16},
        },
        "wavelet": {"ricker": 5.0},
        "stage": [{"method": "fwi", "update": ["vp"], "iterations": 3}],
    }
    if physics == "helmholtz":
        job["stage"][0]["frequencies"] = [5.0, 8.0]
    else:
        job["survey"] |= {"duration": 0.9, "dt": 0.008}
    if physics == "pseudo-analytic":
        job["numerics"] = {"absorbing_nodes": 12}
    return job


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["elastic", "pseudo-analytic", "helmholtz"])
def any_job(request):
    return small_job(request.param)


@pytest.fixture
def job():
    return small_job("elastic")


@pytest.fixture
def frequency_job():
    return small_job("helmholtz")
