"""Made-up cost tables whose ids and cells are as people type them."""

import datetime
import io

import pandas as pd
import pytest

import geocentre as gc

WARDS = pd.DataFrame(index=["Harbour", "Mill", "Heath", "Quay"])
DEPOTS = pd.DataFrame(index=["North", "South", "East"])
COSTS = {"North": [4, 3, 2, 1], "South": [1, 9, 2, 2], "East": [7, 7, 7, 7]}


def pairs(**changes):
    """North is best, at 4. `changes` are to the line that says so."""
    rows = [
        {"ward": ward, "depot": depot, "cost": cost}
        for depot, costs in COSTS.items()
        for ward, cost in zip(WARDS.index, costs, strict=True)
    ]
    return pd.DataFrame([rows[0] | changes, *rows[1:]])


def metric(table, **options):
    return gc.CostMatrix.from_long(table, demand="ward", site="depot", cost="cost", **options)


def told(words):
    return pytest.warns(gc.GeocentreWarning, match=words)


@pytest.mark.parametrize("candidates", [None, DEPOTS])
@pytest.mark.parametrize("slip", [{"ward": "HARBOUR"}, {"depot": "north"}, {"depot": "North "}])
def test_a_second_spelling_is_the_same_id_and_is_named(slip, candidates):
    with told(f"both '.*' and {next(iter(slip.values()))!r}.*the same"):
        plan = gc.solve(WARDS, 1, metric=metric(pairs(**slip)), candidates=candidates)
    assert (plan.radius, plan.centres.source[0], len(plan.caveats)) == (4, "North", 1)


@pytest.mark.parametrize("candidates", [None, DEPOTS])
@pytest.mark.parametrize("slip", [{"ward": "Harbor"}, {"depot": "Nroth"}, {"depot": "N"}])
def test_a_mistyped_id_is_named_and_its_gap_counted(slip, candidates):
    with told(repr(next(iter(slip.values())))):
        plan = gc.solve(WARDS, 1, metric=metric(pairs(**slip)), candidates=candidates)
    assert any("pairs of a place and a site" in caveat for caveat in plan.caveats)


@pytest.mark.parametrize("slip", ["**North**", "North depot", "Norht"])
def test_a_site_of_a_like_name_is_doubted_in_a_table_of_two_places(slip):
    table = pairs(depot=slip).query("ward in ('Harbour', 'Mill')")
    with told("may be a slip"):
        gc.solve(WARDS[:2], 1, metric=metric(table))


def test_a_place_that_is_always_mistyped_is_named_beside_the_one_that_has_no_costs():
    costs = metric(pairs().replace("Harbour", "Harbor"))
    with told("'Harbor'"), told("'Harbour'"), pytest.raises(gc.InfeasibleError):
        gc.solve(WARDS, 1, metric=costs)


def test_spellings_that_differ_in_cost_are_kept_apart():
    table = pd.concat([pairs(), pairs(depot="north", cost=0.5)[:1]])
    with told("'North' and 'north'.*kept apart"):
        plan = gc.solve(WARDS, 1, metric=metric(table))
    assert plan.radius == 4


@pytest.mark.parametrize("ids", [["a", "A"], ["07", "7"], ["+351", "351"]])
def test_ids_that_the_layer_tells_apart_stay_apart(ids):
    table = pd.DataFrame({"ward": ids, "depot": ["x", "y"], "cost": [1, 2]})
    plan = gc.solve(pd.DataFrame(index=ids), 2, metric=metric(table))
    assert plan.demand["cost"].tolist() == [1, 2]


@pytest.mark.parametrize("is_long", [True, False])
def test_pairs_that_are_absent_or_blank_are_counted(is_long):
    table = pairs(cost=None)[:-1]
    wide = table.pivot(index="ward", columns="depot", values="cost")
    [caveat] = gc.solve(WARDS, 1, metric=metric(table) if is_long else gc.CostMatrix(wide)).caveats
    assert "2 of the 12 pairs" in caveat


def test_places_that_the_study_leaves_out_are_noted_without_a_warning():
    [caveat] = gc.solve(WARDS[1:], 1, metric=metric(pairs())).caveats
    assert "id 'Harbour', which no place" in caveat
    assert gc.evaluate(WARDS, DEPOTS[:1], metric=metric(pairs())).caveats == ()


def test_lost_zeros_are_forgiven_on_both_sides_of_a_wide_table():
    table = pd.read_csv(io.StringIO("id,7,12,30\n7,0,4,9\n12,4,0,5\n30,9,5,0"), index_col=0)
    wards = pd.DataFrame({"name": ["Quay", "Mill", "Heath"]}, ["007", "012", "030"])
    plan = gc.solve(wards, 1, metric=gc.CostMatrix(table))
    assert (plan.radius, *plan.centres.loc[0, ["source", "name"]]) == (5, "012", "Mill")
    assert gc.evaluate(wards, wards[:1], metric=gc.CostMatrix(table)).radius == 9


def test_places_a_and_b_are_not_the_sites_in_capitals():
    table = pd.DataFrame({"A": [None, 3], "B": [2, None]}, ["a", "b"])
    assert gc.solve(pd.DataFrame(index=["a", "b"]), 2, metric=gc.CostMatrix(table)).radius == 3


@pytest.mark.parametrize(
    "cell", ["0:04:30", "4:30", "270 s", "4,5", datetime.time(0, 4, 30), pd.Timedelta("270s")]
)
def test_a_duration_among_numbers_is_converted_to_their_unit(cell):
    assert gc.solve(WARDS, 1, metric=metric(pairs(cost=cell), unit="min")).radius == 4.5


def test_durations_bring_their_own_unit_but_not_that_of_bare_numbers():
    table = pairs().assign(cost=lambda table: pd.to_timedelta(table["cost"], "min"))
    plan = gc.solve(WARDS, 1, metric=metric(table))
    assert (plan.radius, plan.unit) == (240, "s")
    with pytest.raises(gc.InputError, match="unit='min'"):
        metric(pairs(cost="0:04:30"))
    table = pairs(cost="0:04:30").rename(columns={"cost": "Drive (min)"})
    costs = gc.CostMatrix.from_long(table, demand="ward", site="depot", cost="Drive (min)")
    assert gc.solve(WARDS, 1, metric=costs).radius == 4.5
    assert gc.solve(WARDS, 1, metric=metric(pairs(cost="4500 m"), unit="km")).radius == 4.5


@pytest.mark.parametrize(
    ("cell", "unit"),
    [("#DIV/0!", ""), ("4:30", "km"), ("2 km", "s"), (pd.Timestamp(2024, 5, 1), "s")],
)
def test_a_cell_that_is_no_cost_is_named(cell, unit):
    with pytest.raises(gc.InputError, match=f"'cost' does not on row 0: it holds '{cell}'"):
        metric(pairs(cost=cell), unit=unit)
