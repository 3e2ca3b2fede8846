"""What an array says about itself: its mask, its units, and the names and coordinates of its dimensions."""

import h5py
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import anisofwi

pytestmark = pytest.mark.filterwarnings("error")
UNITS = pint.UnitRegistry()
X, Z = 25.0 * np.arange(31), 25.0 * np.arange(21)
VP = xr.DataArray(1900 + 0.8 * Z + 0.1 * X[:, None], coords={"x": X, "z": Z})


def model_in(job, model, **options):
    return anisofwi.Problem(job | {"model": model}, threads=1, **options).model


def with_units(array, units):
    return array.assign_attrs(units=units)


def packed(vp):
    return ((vp - 2000) * 2).astype(np.int16).assign_attrs(scale_factor=0.5, add_offset=2000.0)


SAME_NODES = {
    "transposed": VP.T,
    "descending": VP.isel(z=slice(None, None, -1), x=slice(None, None, -1)),
    "shuffled": VP.isel(x=np.random.default_rng(1).permutation(31)),
    "capitals": VP.T.rename(x="Easting", z="DEPTH"),
    "only one name": xr.DataArray(VP.values.T, dims=("depth", "cdp")),
    "an image": VP.T.rename(z="y"),
    "coordinates beside the dimensions": xr.DataArray(VP.values.T).assign_coords(z=("dim_0", Z), x=("dim_1", X)),
    "elevation": VP.assign_coords(z=-Z).rename(z="elevation").sortby("elevation"),
    "positive up": VP.assign_coords(z=("z", -Z, {"positive": "up"})),
    "kilometres": with_units(VP / 1e3, "km s-1").assign_coords(x=("x", np.float32(X / 1e3), {"units": "km"})),
    "feet": with_units(VP / 0.3048, "ft/s").assign_coords(z=Z / 0.3048).rename(z="Depth (ft)"),
    "as in files": with_units(VP.T / 0.3048, "F/S").rename(x="lateral", z="depth below sea level"),
    "a dimension of one": VP.T.expand_dims(time=[0.0]),
    "offsets": VP.rename(x="offset").isel(offset=slice(None, None, -1)),
    "a mesh": xr.DataArray(VP.values[:, ::-1]).assign_coords(z=(("dim_0", "dim_1"), np.tile(Z[::-1], (31, 1)))),
    "packed": packed(VP),
    "pandas": VP.T.to_pandas().iloc[::-1],
    "pint": UNITS.Quantity(VP.values / 1e3, "km/s"),
    "pint within xarray": VP.T.copy(data=UNITS.Quantity(VP.values.T / 1e3, "km/s")),
    "lists": VP.values.tolist(),
}


@pytest.mark.parametrize("vp", SAME_NODES.values(), ids=SAME_NODES)
def test_labels_are_followed_in_a_job_a_model_and_a_problem(frequency_job, vp):
    problem = anisofwi.Problem(frequency_job | {"model": {"vp": vp}}, threads=1)
    np.testing.assert_allclose(problem.model["vp"], VP, rtol=1e-7)
    assert problem.model.spacing == (25.0, 25.0)
    np.testing.assert_allclose(anisofwi.Model({"vp": vp}, 25.0)["vp"], VP, rtol=1e-7)
    assert problem.misfit({"vp": vp}) == pytest.approx(problem.misfit({"vp": VP.values}), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "vp",
    [VP.interp(x=12.5 * np.arange(61), z=10.0 * np.arange(51)).T, VP.isel(z=[0, 1, 2, 4, 9, 20])],
    ids=["finer", "uneven"],
)
def test_other_nodes_are_interpolated_onto_the_grid(frequency_job, vp):
    dataset = xr.Dataset({"Vp": vp, "spatial_ref": 0})
    for model in ({"vp": vp}, {"vp": {"file": vp}}, vp, dataset, {"file": dataset}, anisofwi.Model(dataset)):
        np.testing.assert_allclose(model_in(frequency_job, model)["vp"], VP, rtol=1e-6)
    for changes in ({"model.vp": vp}, {"model.vp": {}, "model.vp.file": vp}):
        np.testing.assert_allclose(model_in(frequency_job, {"vp": VP.values + 1}, changes=changes)["vp"], VP, rtol=1e-6)
    with pytest.raises(anisofwi.InputError, match="interpolate it"):
        anisofwi.Problem(frequency_job).misfit({"vp": vp})


def test_coordinates_give_the_grid_in_3d():
    values = np.random.default_rng(2).uniform(2000, 3000, (4, 3, 5))
    coordinates = {"x": 100 + 10.0 * np.arange(4), "y": 20.0 * np.arange(3), "z": -5 + 5.0 * np.arange(5)}
    model = anisofwi.Model({"vp": xr.DataArray(values, coords=coordinates).transpose("z", "x", "y")})
    assert (model.spacing, model.origin) == ((10.0, 20.0, 5.0), (100.0, 0.0, -5.0))
    np.testing.assert_array_equal(model["vp"], values)


def test_uneven_nodes_do_not_blend_water_and_rock():
    vs = xr.DataArray(np.tile([0.0, 0.0, 900.0], (2, 1)), coords={"x": [0.0, 10.0], "z": [0.0, 10.0, 50.0]})
    assert set(anisofwi.Model({"vs": vs})["vs"].ravel()) == {0.0, 900.0}


def test_a_gradient_is_laid_out_as_the_array_that_it_is_for(frequency_job):
    problem = anisofwi.Problem(frequency_job)
    plain = problem.gradient({"vp": VP.values})[1]["vp"]
    np.testing.assert_array_equal(problem.gradient({"vp": VP.T[::-1]})[1]["vp"], plain.T[::-1])


@pytest.mark.parametrize(
    ("vp", "message"),
    [
        (with_units(VP, "km/s"), "'km/s'"),
        (with_units(VP, "furlongs"), "'furlongs'"),
        (VP.assign_coords(z=-Z), "elevation"),
        (VP.assign_coords(x=np.arange(31)), "count the nodes"),
        (VP.rename(x="longitude"), "'longitude' is not used"),
    ],
)
def test_doubtful_labels_warn_and_change_nothing(frequency_job, vp, message):
    with pytest.warns(anisofwi.InputWarning, match=message):
        np.testing.assert_allclose(model_in(frequency_job, {"vp": vp})["vp"], VP)


@pytest.mark.parametrize(
    ("vp", "message"),
    [
        (VP.rename(z="time"), "x and depth"),
        (VP.rename(x="depth"), "one axis"),
        (VP.assign_coords(x=X // 50), "twice"),
        (VP.assign_coords(x=2 * X), "steps of 50 m"),
        (UNITS.Quantity(VP.values, "s/m"), "must be in m/s"),
        (list(np.ma.masked_greater(VP.values, 2300)), "masked"),
        (VP.assign_attrs(_FillValue=1900.0), "masked"),
        (VP + 0j, "complex"),
    ],
)
def test_labels_that_cannot_be_followed_are_refused(vp, message):
    with pytest.raises(anisofwi.InputError, match=message):
        anisofwi.Model({"vp": vp}, 25.0)


def test_positions_and_numbers_keep_their_names_and_units(job):
    expected = anisofwi.simulate(job)
    sources = job["survey"]["sources"]
    for given in (
        pd.DataFrame({"name": list("abc"), "Depth": sources[:, 1], "x (km)": sources[:, 0] / 1e3}),
        xr.DataArray(sources.T[::-1], coords={"axis": ["z", "x"], "shot": [1, 2, 3]}),
        np.rec.fromarrays(sources.T[::-1], names="sz,sx"),
        UNITS.Quantity(sources / 1e3, "km"),
    ):
        found = anisofwi.simulate(job, changes={"survey.sources": given, "survey.dt": UNITS.Quantity(8, "ms")})
        np.testing.assert_allclose([shot.source for shot in found], sources)
        assert found.dt == expected.dt
    with pytest.raises(anisofwi.InputError, match="masked"):
        anisofwi.check(job, changes={"survey.sources": list(np.ma.masked_equal(sources, 375.0))})


def test_a_wavelet_keeps_its_times(job):
    milliseconds = np.arange(-100.0, 700.0, 2.0)
    phase = (np.pi * 5.0 * (milliseconds / 1e3 - 0.3)) ** 2
    wavelet = pd.Series((1 - 2 * phase) * np.exp(-phase), pd.Index(milliseconds, name="time_ms"))
    found, expected = (anisofwi.simulate(one)[0]["uz"] for one in (job | {"wavelet": {"file": wavelet}}, job))
    assert np.linalg.norm(found - expected) < 0.01 * np.linalg.norm(expected)


def labelled(records, values):
    """Samples first, with both dimensions reversed."""
    name = "time" if records.dt else "frequency"
    labels = records.dt * np.arange(values.shape[1]) if records.dt else records.frequencies
    coordinates = {"x": ("receiver", records[0].receivers[:, 0]), name: labels}
    return xr.DataArray(values, dims=("receiver", name), coords=coordinates).T[::-1, ::-1]


def test_records_follow_their_labels(any_job):
    records = anisofwi.simulate(any_job)
    shots = [
        anisofwi.Shot(shot.source, shot.receivers, {name: labelled(records, one) for name, one in shot.data.items()})
        for shot in records
    ]
    anisofwi.Records(shots, records.dt, records.frequencies).save("data.h5")
    for name, values in anisofwi.read_records("data.h5")[1].data.items():
        np.testing.assert_array_equal(values, records[1][name])
    anisofwi.Records(shots).save("bare.h5")
    assert anisofwi.read_records("bare.h5").dt == records.dt
    with pytest.raises(anisofwi.InputError, match="mend one of them"):
        anisofwi.Records(shots, 2 * records.dt, 2 * records.frequencies).save("wrong.h5")


@pytest.mark.parametrize("form", [np.ma.array, list])
def test_masked_traces_are_dropped_and_counted(any_job, form):
    records = anisofwi.simulate(any_job, changes={"model.vp": any_job["truth"]["vp"]})
    name = next(iter(records[0].data))
    misfits = []
    for hidden in (0.0, 100.0):
        values = np.ma.array(np.array(records[0][name]))
        values[3] = hidden
        values[3] = np.ma.masked
        records[0].data[name] = form(values)
        with pytest.warns(anisofwi.InputWarning, match=r"[12] of \d+ traces are dropped"):
            misfits.append(anisofwi.Problem(any_job | {"data": records}).misfit())
    assert misfits[0] == misfits[1]
    with pytest.warns(anisofwi.InputWarning, match="written as zeros"):
        records.save("data.h5")
    values[4, 0] = np.ma.masked
    records[0].data[name] = form(values)
    with pytest.raises(anisofwi.InputError, match="part of a trace"):
        anisofwi.check(any_job | {"data": records})


def test_transposed_records_are_told_the_shape_that_they_need(any_job):
    records = anisofwi.simulate(any_job)
    records[0].data = {name: values.T for name, values in records[0].data.items()}
    with pytest.raises(anisofwi.InputError, match=r"must be \(16, (samples|2)\), a row for each receiver.*transposed"):
        records.save("data.h5")


@pytest.mark.parametrize(
    ("misfit", "message"),
    [
        (lambda ours, theirs, info: (1.0, np.ma.masked_all(ours.shape, complex)), "masked"),
        (lambda ours, theirs, info: (np.ma.masked, ours), "masked"),
        (lambda ours, theirs, info: (1 + 1j, ours), "complex"),
    ],
)
def test_what_a_misfit_returns_is_not_cast_in_silence(frequency_job, misfit, message):
    with pytest.raises(anisofwi.InputError, match=message):
        anisofwi.gradient(frequency_job, misfit=misfit)


def test_a_dataset_of_h5py_is_read_by_its_scales(job, tmp_path):
    with h5py.File(tmp_path / "scaled.h5", "w") as file:
        file["vp"], file["depth"] = VP.values.T[::-1], Z[::-1]
        file["depth"].make_scale("depth")
        file["vp"].dims[0].attach_scale(file["depth"])
        np.testing.assert_allclose(model_in(job, {"vp": file["vp"], "vs": 1150.0})["vp"], VP.values)


@pytest.mark.parametrize("coordinates", [{"x": X / 1e3, "z": Z / 1e3}, {"x": X + 5e5}])
def test_an_array_of_the_grids_shape_with_foreign_coordinates_is_put_on_it(job, coordinates):
    job["grid"] |= {"nx": 31, "nz": 21}
    with pytest.warns(anisofwi.InputWarning, match="is put on it"):
        np.testing.assert_allclose(model_in(job, {"vp": VP.assign_coords(coordinates), "vs": 1150.0})["vp"], VP.values)


def test_a_problem_doubts_the_values_that_a_job_doubts(job):
    vp = VP.values.copy()
    vp[5, 5] = 9999
    with pytest.warns(anisofwi.InputWarning, match="9999"):
        anisofwi.Problem(job, threads=1).misfit({"vp": vp})
