"""The report of a comparison, in Chromium with no network."""

import re

import geopandas as gpd
import pytest
from shapely import box

import geocentre as gc
from geocentre.maps.colours import MEANINGS
from tests.maps.conftest import HOSTILE, PHONE, nearest


@pytest.fixture
def options(towns):
    towns = towns.assign(ward=["West"] * 3 + ["East"] * 3)
    towns.attrs.update(attribution="A made-up census", caveats="The towns are made up.")
    study = {"weight": "population", "existing": towns[:2]}
    plans = {
        "Today": gc.evaluate(towns, towns[:2], weight="population"),
        "Move": gc.solve(towns, 1, close=1, keep=[0], **study),
    }
    return gc.compare(plans, standard="6 km", by="ward")


def rows(shown, selector):
    return [" ".join(row.split()) for row in shown.page.locator(f"{selector} tr").all_inner_texts()]


def test_the_report_sets_the_options_side_by_side_and_its_map_switches(show, options):
    shown = show(options, (1280, 2600), title="Two options")
    assert shown.requests == []
    assert shown.page.title() == shown.text("h1") == "Two options"
    assert "Within 6 km of population 44.9% 87.5%" in rows(shown, "#options")
    assert "Worse off population, by any amount – 400 1.9%" in rows(shown, "#options")
    assert "close Birkby, open at Dunholm" in shown.text("#method")
    assert shown.page.locator(".chart path").count() == 2
    assert re.match(r"East population of 9,000 0% .* 98.8% ", rows(shown, "#groups")[1])
    new = "A Dunholm, in East 60.00000, 10.60000 9,000 3 places 98.8% 7.86 km"
    assert new in rows(shown, "#stations")
    for words in ("proven optimal", "The towns are made up."):
        assert words in shown.text("#method")
    assert "Sources A made-up census" in rows(shown, "#assumptions")

    def colour(*town):
        return nearest(MEANINGS.values(), shown.paint(*town))

    birkby, fenholm = (10.1, 60.0), (10.6, 59.949)  # Just past the end of its route.
    assert colour(*fenholm) == MEANINGS["met"]
    shown.page.get_by_role("button", name="Gains and losses").click()
    assert (colour(*birkby), colour(*fenholm)) == (MEANINGS["a little worse"], MEANINGS["better"])
    shown.page.get_by_role("button", name="Today").click()
    shown.page.get_by_role("button", name="Met and missed").click()
    assert colour(*fenholm) == MEANINGS["missed"]


def test_it_fits_a_phone_and_prints_maps_of_each_option_on_a4(show, options):
    shown = show(options, PHONE)
    assert shown.page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
    widths = "all => all.map(table => table.scrollWidth - table.clientWidth)"
    assert max(shown.page.locator("table").evaluate_all(widths)) == 0
    size = shown.ask("map.getSize()")
    sheet = re.search(rb"MediaBox \[0 0 (\d+)\S* (\d+)", shown.page.pdf(prefer_css_page_size=True))
    assert list(map(int, sheet.groups())) == pytest.approx([595, 842], abs=1)
    assert shown.page.locator("#gc-prints h3").all_text_contents() == [
        *("Today: met and missed", "Today: by centre"),
        *("Move: met and missed", "Move: gains and losses"),
    ]
    assert shown.ask("map.getSize()") == size


def test_its_map_draws_the_wards_and_the_other_sites(show, towns):
    shapes = [box(9.9, 59.9, 10.3, 60.1), box(10.3, 59.9, 10.8, 60.1)]
    wards = gpd.GeoDataFrame({"name": ["West", "East"]}, geometry=shapes, crs=4326)
    plan = gc.solve(towns, 1, existing=towns[:1], standard="6 km", alternatives=True)
    shown = show(gc.compare({"New": plan}, by=wards), (1280, 2600))
    assert shown.paint(10.3, 59.97, within=1)[3] > 0
    assert shown.paint(10.33, 59.97, within=1)[3] == 0
    assert "A1" in shown.page.locator("#map .gc-other").all_inner_texts()


def test_users_text_stays_text(show, towns):
    towns = towns.assign(name=HOSTILE, **{HOSTILE: HOSTILE, f"w{HOSTILE}": range(1, 7)})
    towns.attrs.update(attribution=HOSTILE, caveats=HOSTILE)
    plans = {
        f"{p}{HOSTILE}": gc.solve(towns, p, weight=f"w{HOSTILE}", method="greedy") for p in (1, 2)
    }
    shown = show(gc.compare(plans, by=HOSTILE), title=HOSTILE)
    assert shown.page.locator("b, img, script[src]").count() == 0
    for part in ("h1", "#options", "#curves", "#gc-buttons", "#groups", "#stations", "#method"):
        assert HOSTILE in shown.text(part)


def test_the_map_alone_sets_each_option_beside_the_baseline(show, options):
    shown = show(options.explore())
    assert rows(shown, ".gc-headlines")[:2] == [
        "Today This plan",
        "Within 6 km of population 44.9% 87.5%",
    ]
    assert "Today" in shown.tooltip(10.6, 59.95)
