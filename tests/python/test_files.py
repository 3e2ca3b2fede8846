import numpy as np
import pytest

import anisofwi

RANDOM = np.random.default_rng(1)


@pytest.mark.parametrize("shape", [(9, 7), (5, 4, 6)])
@pytest.mark.parametrize("name", ["model.h5", "vp.rsf"])
def test_a_model_comes_back_from_its_file(shape, name):
    vp = np.asfortranarray(RANDOM.integers(2000, 3000, shape))
    anisofwi.Model({"vp": vp}, 12.5, origin=[100.0] * len(shape)).save(name)
    read = anisofwi.read_model(name)
    np.testing.assert_array_equal(read["vp"], vp)
    assert (read.spacing, read.origin) == ((12.5,) * len(shape), (100.0,) * len(shape))
    with pytest.raises(anisofwi.InputError, match="already exists"):
        read.save(name)


def shot(x, samples):
    return anisofwi.Shot((x, 5.0), [(10.0, 5.0), (20.0, 5.0)], {"p": samples})


@pytest.mark.parametrize("name", ["data.h5", "data.sgy"])
def test_records_come_back_from_their_file(name):
    samples = RANDOM.standard_normal((2, 2, 50)).astype(np.float32)
    anisofwi.Records([shot(100.0, samples[0]), shot(200.0, samples[1])], dt=0.004).save(name)
    read = anisofwi.read_records(name)
    assert read.dt == pytest.approx(0.004)
    np.testing.assert_array_equal([one["p"] for one in read], samples)
    np.testing.assert_array_equal(read[1].source, (200.0, 5.0))


def test_spectra_keep_both_their_parts():
    spectra = np.array([[1 + 2j, 3 - 4j, 5j], [6, 7 + 8j, -9j]])
    anisofwi.Records([shot(0.0, spectra)], frequencies=[2.0, 3.0, 4.0]).save("data.h5")
    np.testing.assert_array_equal(anisofwi.read_records("data.h5")[0]["p"], spectra)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (anisofwi.Records([], 0.004), "no shots"),
        (anisofwi.Records([shot(0.0, np.ones((2, 9)))]), "give dt"),
        (anisofwi.Records([shot(0.0, np.ones((9, 2)))], 0.004), r"shot 0: p has the shape \(9, 2\)"),
        (anisofwi.Records([shot(0.0, np.full((2, 9), np.inf))], 0.004), "NaN or infinity"),
    ],
)
def test_unfit_records_are_refused(records, message):
    with pytest.raises(anisofwi.InputError, match=message):
        records.save("data.h5")


def test_a_model_can_be_a_whole_section(job):
    start = anisofwi.Problem(job).model
    del job["grid"]
    assert anisofwi.gradient(job | {"model": start}).model.shape == start.shape
