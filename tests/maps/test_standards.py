"""Standards, rules and caveats on the map, in Chromium with no network."""

import geopandas as gpd
import numpy as np
import pyproj
import shapely

import geocentre as gc
from geocentre.maps.colours import BEYOND, MEANINGS, RAMP, WITHIN
from geocentre.maps.web import assets
from tests.maps.conftest import PHONE, nearest

BIRKBY, COLEBY, ESKHOLM = (10.1, 60.0), (10.0, 60.08), (10.7, 60.05)


def meaning(pixel):
    colour = nearest(MEANINGS.values(), pixel)
    return next(name for name in MEANINGS if MEANINGS[name] == colour)


def test_with_a_standard_the_map_opens_on_misses_and_folds_the_objective_away(show, towns):
    towns.attrs["caveats"] = "The towns are made up."
    stations = towns[:1].assign(name="Fire Company 4")
    plan = gc.solve(towns, 1, weight="population", existing=stations, standard="6 km")
    shown = show(plan, PHONE, title="Six towns")
    assert [meaning(shown.paint(*town)) for town in (BIRKBY, COLEBY)] == ["met", "missed"]
    assert shown.centres.all_inner_texts() == ["4", "A"]
    assert shown.text("h1") == "Six towns"
    assert shown.text(".gc-share").split()[-2:] == ["44.9%", "87.5%"]
    assert "The towns are made up." in shown.text()
    assert "Misses the standard" in shown.tooltip(*COLEBY)
    shown.page.get_by_role("button", name="More").click()
    assert "×" not in shown.text()
    shown.page.get_by_text("Aim and proof").click()
    assert "population × m" in shown.text()


def test_a_cover_of_a_share_rings_the_longest_trip_of_all(show, towns):
    shown = show(gc.cover(towns, "9 km", share=0.5, candidates=towns[:1]))
    assert shown.tooltip(*ESKHOLM).startswith("Longest trip")
    assert shown.tooltip(*COLEBY).startswith("Longest covered")
    assert "39.3 km" in shown.text(".gc-headlines")


def test_streets_carry_the_bands_and_a_tiny_building_shows(show, street_grid):
    corners = np.array([(0, 0), (1000, 1000), (850, 150)]) + np.array([500_000, 5_000_000])
    houses = gpd.GeoSeries(shapely.box(*corners.T, *corners.T + 0.1), crs=32630)
    plan = gc.evaluate(houses, houses[:1], metric=gc.RoadNetwork(street_grid), standard=600)
    shown = show(plan)
    shown.page.get_by_label("Longest trip").uncheck()
    to_degrees = pyproj.Transformer.from_crs(32630, 4326, always_xy=True).transform

    def paint(x, y, within=2):
        return shown.paint(*to_degrees(500_000 + x, 5_000_000 + y), within)

    assert nearest(WITHIN + BEYOND, paint(250, 300)) == WITHIN[-1]
    assert nearest(WITHIN + BEYOND, paint(350, 300)) == BEYOND[0]
    assert meaning(paint(850, 150, 0)) == "missed"
    assert paint(850, 150)[3] > 200


def test_a_move_is_named_and_the_closed_station_crossed_out(show, towns):
    shown = show(gc.solve(towns, 1, existing=towns[:2], close=1, keep=[0]))
    assert "close Birkby, open at Dunholm" in shown.text()
    assert shown.page.get_by_label("Birkby").locator(".gc-closed").is_visible()


def test_a_layer_shows_the_second_due_cost(show, towns):
    shown = show(gc.evaluate(towns, towns[::3], backup=1, standard="30 km"))
    assert "Second-due within 30 km" in shown.text()
    assert [meaning(shown.paint(*town)) for town in (BIRKBY, ESKHOLM)] == ["met", "missed"]
    shown.page.get_by_label("By second-due distance").check()
    assert RAMP.index(nearest(RAMP, shown.paint(*BIRKBY))) > 1
    assert "27.8 km, from Dunholm" in shown.tooltip(*BIRKBY)


def test_capacities_show_each_load_and_who_is_sent_past_a_nearer_centre(show, towns):
    sites = towns[::3].assign(beds=[2, 5])
    shown = show(gc.solve(towns, 2, candidates=sites, capacity="beds"))
    assert "Sent past a nearer centre" in shown.tooltip(*BIRKBY)
    assert "Sent past" not in shown.tooltip(*COLEBY)
    shown.centres.nth(1).hover()
    shown.page.locator(".leaflet-tooltip", has_text="4 of 5").wait_for()


def test_a_country_has_land_under_it(show, points):
    shown = show(gc.evaluate(demand := points([(-3.7, 40.4), (-9, 38.7), (2, 41.4)]), demand))
    land, sea = shown.paint(-5, 39), shown.paint(1, 39.5)
    assert land[3] == sea[3] == 255
    assert sea[2] - sea[0] > 10 > land[2] - land[0]
    assert "Natural Earth" in shown.text(".leaflet-control-attribution")


def test_a_page_built_from_the_script_macros_shows_the_plan(show, towns):
    """That is how Streamlit's st_folium builds its page."""
    m = gc.evaluate(towns, towns[::3]).explore()
    m.get_root().render()
    scripts = [part._template.module.script(part) for part in (m, *m._children.values())]

    class Page:
        def save(self, path):
            path.write_text(
                f"<style>{assets.leaflet_style()}{assets.style()}</style>"
                f'<div class="folium-map" id="{m.get_name()}" style="height:600px"></div>'
                f"<script>{assets.leaflet_script()}</script><script>{''.join(scripts)}</script>",
                encoding="utf-8-sig",
            )

    shown = show(Page())
    assert shown.centres.count() == 2
    assert "Birkby" in shown.tooltip(*BIRKBY)
