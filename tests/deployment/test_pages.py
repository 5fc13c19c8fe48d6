import pandas as pd
import pytest
from matplotlib.colors import to_hex

import geocentre as gc
from geocentre.maps.colours import LIKELIHOOD
from geocentre.solution.report.curves import curves_of

pytestmark = pytest.mark.usefixtures("short_runs")


def page_of(result, folder):
    result.to_html(folder / "page.html")
    return (folder / "page.html").read_text(encoding="utf-8")


def test_simulated_options_stand_side_by_side_and_by_ward(town, study, tmp_path):
    places = town[0].assign(ward=["North"] * 4 + ["South"] * 6)
    hourly = {"hourly": [0] * 2 + [1] * 10 + [3] * 12}
    runs = {
        f"{n} each": gc.simulate(places, places[:3], vehicles=n, **study, **hourly) for n in (1, 2)
    }
    free = gc.evaluate(places, places[:3], **{key: study[key] for key in ("metric", "weight")})
    options = gc.compare(runs | {"Free": free}, standard=9, by="ward")
    for name, run in runs.items():
        north = run.calls[run.calls.source.isin(list("abcd"))].response
        expected = options.table.expected_share[name, "North"]
        assert expected == pytest.approx((north <= 9).mean(), abs=0.015)
    assert options.table.vehicles["2 each", "South"] == 6
    assert "always free, where it is not simulated" in str(options)
    assert "same calls" not in str(options)
    assert "Only some options allow for busy vehicles" in str(options)
    assert "Only some" not in str(gc.compare(runs))

    page, figures = page_of(options, tmp_path), options.to_dict()["plans"][0]["simulation"]
    shares = figures["late"]["nearest_busy"], figures["share_with_a_fifth_more"] - 0.0005
    assert all(f">{round(100 * share, 1):g}%" in page for share in shares)
    assert all(
        words in page for words in ("fifth more calls", "answers own calls", "21:00 to 24:00")
    )
    curve = curves_of(gc.compare(runs)._options).curves[0]
    assert curve.shares[curve.costs == 8] == [runs["1 each"].expected_share(8)]


def test_a_ward_with_no_call_that_counts_has_no_share(town, log, tmp_path):
    calls = log[0].assign(ward=["Blank"] * 3 + ["Rest"] * 397)
    calls["received"] = calls.received.where(calls.ward == "Rest")
    with pytest.warns(gc.GeocentreWarning, match="leaves out 3 calls"):
        run = gc.simulate(calls, town[0][:3], **log[2])
    options = gc.compare({"Today": run}, by="ward")
    assert options.table.expected_share.isna().tolist() == [True, False]
    assert ">0% in time" not in page_of(options, tmp_path)


def test_options_on_other_calls_are_pointed_out(town, study):
    runs = {seed: gc.simulate(town[0], town[0][:3], seed=seed, **study) for seed in (0, 1)}
    assert "not simulated on the same calls" in str(gc.compare(runs))


def test_nothing_of_a_logged_call_reaches_a_page_unasked(town, log, tmp_path):
    calls = (
        log[0].rename(columns={"received": "t"}).assign(name=[f"Secret {at}" for at in range(400)])
    )
    run = gc.simulate(calls, town[0][:3], **log[2] | {"calls": "t"})
    assert "of calls" in str(run)
    assert "Secret" not in page_of(run, tmp_path)
    assert run._scene().name_column is None
    assert calls.attrs == {}


def test_a_figure_colours_each_place_by_its_chance(town, study):
    run = gc.simulate(town[0], town[0][:3], **study)
    dots = run.plot().collections[0]
    colours = dict(zip(dots.get_offsets()[:, 0], map(to_hex, dots.get_facecolors()), strict=True))
    bands = pd.cut(run.demand.chance, [-1, 0.25, 0.5, 0.75, 0.9, 1], labels=LIKELIHOOD)
    assert [colours[x] for x in run.demand.geometry.x] == bands.tolist()
    assert bands.nunique() > 1
