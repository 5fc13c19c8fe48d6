import json

import numpy as np
import pandas as pd
import pytest
from shapely import Point

import geocentre as gc
from tests.calibration.made_up import CONSTANT, FACTOR, fitted, records, stations
from tests.support import quietly


def test_known_constants_are_recovered_and_every_junk_record_is_counted():
    frame = records(2000).astype({"seconds": object})
    junk = {
        "with a blank time": ("seconds", [None, ""]),
        "with a time that cannot be read": ("seconds", ["#VALUE!"]),
        "with a time of 0 or less": ("seconds", [0, -3400, "0:00"] * 20),
        "with a time far too long for the trip": ("seconds", [86_400, 3800, np.inf] * 20),
        "answered by no listed site": ("station", ["Mutual aid", None]),
        "with no location": ("geometry", [None, Point(), Point(0, 0)]),
        "too far away to be reached in the time": ("geometry", [Point(9e5, 4e6)] * 100),
    }
    reasons = [reason for reason, (_, values) in junk.items() for _ in values]
    for reason, (column, values) in junk.items():
        frame.loc[np.flatnonzero(np.array(reasons) == reason), column] = np.array(values, object)
    frame.loc[1900:, "seconds"] = 2  # Both buttons pressed at once, which cannot be told for sure.

    times = fitted(frame)
    assert times.constant == pytest.approx(CONSTANT, abs=4)
    assert times.factor == pytest.approx(FACTOR, rel=0.04)
    table = times.responses
    assert table["reason"].dropna().tolist() == reasons
    assert table["used"].tolist() == [False] * len(reasons) + [True] * (2000 - len(reasons))
    counts = json.loads(json.dumps(times.to_dict(), allow_nan=False))["set_aside"]
    assert counts == {reason: len(values) for reason, (_, values) in junk.items()}
    assert all(f"{count} {reason}" in str(times) for reason, count in counts.items())


def test_the_error_and_the_shares_are_those_of_fresh_records():
    times, fresh = fitted(records(1500)), fitted(records(5000, seed=1)).responses
    foretold = times.constant + times.factor * fresh["modelled"]
    assert times.error == pytest.approx((fresh["seconds"] - foretold).abs().median(), rel=0.08)
    for row in times.to_dict()["shares"]:
        share = (fresh["seconds"] <= row["within"]).mean()
        assert (row["recorded"], row["expected"]) == pytest.approx((share, share), abs=0.03)


def test_the_error_is_not_flattered_by_the_records_that_were_fitted():
    errors = []
    for seed in range(4):
        with quietly():
            times = fitted(records(6, seed))
        table = times.responses
        errors.append((times.error, (table["seconds"] - table["fitted"]).abs().median()))
    held_out, seen = np.mean(errors, axis=0)
    assert held_out > 1.3 * seen


def test_every_form_of_the_times_and_any_order_of_the_rows_give_one_fit():
    frame = records(100)
    frame["seconds"] = frame["seconds"].round()
    spans = pd.to_timedelta(frame["seconds"], "s")
    start = pd.Timestamp("2024-03-01 23:58") + pd.to_timedelta(frame.index % 5, "D")
    frame = frame.assign(
        minutes=frame["seconds"] / 60,
        text=[f"{s // 60:.0f}:{s % 60:02.0f}" for s in frame["seconds"]],
        spans=spans,
        sent=start.strftime("%d/%m/%Y %H:%M:%S"),
        arrived=(start + spans).dt.strftime("%d/%m/%Y %H:%M:%S"),
    )
    first = fitted(frame)
    for observed in "minutes", "text", "spans", ("sent", "arrived"):
        times = fitted(frame[::-1], observed=observed, unit="min")
        assert (times.constant, times.factor) == pytest.approx((first.constant, first.factor))


def test_the_site_is_matched_by_column_or_by_label_and_is_otherwise_the_nearest():
    frame, sites = records(), stations()
    frame["station"] = frame["station"].replace({"007": 7, "East": " east"})
    own = sites.geometry.iloc[pd.Index([7, " east", "North"]).get_indexer(frame["station"])]
    by_label = gc.calibrate(
        frame, sites.set_index("station"), observed="seconds", site="station", metric=gc.Euclidean()
    )
    for times in by_label, fitted(frame):
        np.testing.assert_allclose(times.responses["modelled"], frame.distance(own, align=False))
    nearest = frame.distance(sites.union_all())
    np.testing.assert_allclose(fitted(frame, site=None).responses["modelled"], nearest)


def test_station_numbers_that_fit_a_column_better_than_the_labels_draw_a_warning():
    frame, sites = records(), stations().rename(columns={"station": "name"}).assign(no=[1, 2, 3])
    frame["station"] = pd.Index(sites["name"]).get_indexer(frame["station"])
    assert gc.calibrate(frame, sites, observed="seconds", site="station").responses["used"].all()
    frame["station"] += 1
    with pytest.warns(gc.GeocentreWarning) as caught:
        gc.calibrate(frame, sites, observed="seconds", site="station")
    assert "their column 'no' matches more" in str(caught[0].message)


def test_the_callers_frame_is_untouched_and_its_columns_make_way():
    frame = records().assign(used="yes").set_axis(["same"] * 400)
    table = fitted(frame).responses
    assert list(frame) == ["seconds", "station", "geometry", "used"]
    assert (table["used_input"] == "yes").all()
    assert table.index.equals(frame.index)


def test_a_station_whose_records_are_slow_stands_out():
    frame = records(900)
    assert fitted(frame).to_dict()["sites_that_stand_out"] == []
    frame.loc[frame.query("station == 'East'").index, "seconds"] *= 1.3
    [site] = fitted(frame).to_dict()["sites_that_stand_out"][:1]
    assert "East" in site["name"]
    assert 1.1 < site["ratio"] < 1.3


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda frame: frame[:30], "only 30 records"),
        (
            lambda frame: frame.assign(seconds=frame["seconds"].array[::-1]),
            "no better than a const",
        ),
        (lambda frame: frame.assign(seconds=150), "no better than a constant"),
        (lambda frame: frame.assign(seconds=1e5 / frame["seconds"]), "no better than a constant"),
        (lambda frame: frame.assign(seconds=frame["seconds"] / 60), "unit='min'"),
        (lambda frame: frame.assign(seconds=frame["seconds"] * 60), "spreadsheet"),
        (lambda frame: frame.assign(station=frame["station"][150:]), "150 were set aside"),
    ],
)
def test_doubtful_records_draw_a_warning_that_stays_with_the_study(change, warning):
    with pytest.warns(gc.GeocentreWarning, match=warning):
        times = fitted(change(records()))
    assert min(times.constant, times.factor) >= 0
    assert any(
        warning in text for text in gc.evaluate(stations(), stations(), metric=times).caveats
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"observed": "secs"}, "no column 'secs', which observed names. Did you mean 'seconds'"),
        ({"observed": ["a", "b", "c"]}, "names 3 columns"),
        ({"observed": "geometry"}, "400 with a time that cannot be read"),
        ({"site": "seconds"}, "No record's 'seconds'"),
        ({"unit": "km"}, "no unit of time"),
        ({"responses": records(3)}, "Only 3 of 3 records"),
    ],
)
def test_records_that_cannot_be_fitted_are_refused_with_the_cause(options, cause):
    with pytest.raises(gc.InputError, match=cause):
        fitted(**options)


def test_san_franciscos_engines_are_foretold_without_roads(reference):
    folder = reference / "san_francisco_fire"
    calls, sites = (gc.read_layer(folder / f"{name}.csv") for name in ("responses", "stations"))
    times = gc.calibrate(calls, sites, observed="travel_s", site="station")
    assert times.error <= 36
    assert times.to_dict()["set_aside"] == {"with a time of 0 or less": 139}
