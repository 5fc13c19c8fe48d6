import ast
import copy
import pickle
import re
from pathlib import Path

import geopandas as gpd
import pytest

import geocentre as gc
from geocentre.errors import attach_caveats, caveat, caveats_in, collecting_caveats
from geocentre.messages import Argument, Call, Either, FileName, Message, Rows, facts, message_of

FACT = FileName("/home/me/roads.csv"), " has no speed on ", Rows(range(8), "road"), "."
REMEDY = "Give ", Argument("speed", ...), Either(python=(" or ", Call("Within", "4 min"))), "."
SENTENCE = "'roads.csv' has no speed on 8 roads (0, 1, 2, 3, 4, …). Give speed= or Within('4 min')."
ON_A_PAGE = "'roads.csv' has no speed on 8 roads."


@pytest.fixture
def places():
    places = gpd.GeoDataFrame(geometry=gpd.points_from_xy([0, 900], [0, 0], crs=32630))
    with collecting_caveats() as caveats:
        caveat(FACT, remedy=REMEDY)
        caveat(remedy="For the analyst alone.")
    attach_caveats(places.attrs, caveats)
    return places


def test_a_result_tells_the_remedy_and_its_pages_the_fact_alone(places, tmp_path):
    plan = pickle.loads(pickle.dumps(gc.solve(places, 1)))
    assert plan.caveats == (SENTENCE, "For the analyst alone.")
    assert {type(text) for text in plan.caveats} == {str}
    for result in plan, gc.compare({"A": plan, "B": plan}), gc.sweep(places, [1, 2]):
        assert "Give speed=" in str(result)
        result.to_html(tmp_path / "page.html")
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        assert "has no speed on 8 roads." in page
        assert not any(text in page for text in ("Give speed", "(0, 1, 2", "analyst", "/home/me"))


def test_caveats_that_were_stored_as_sentences_or_edited_are_kept(places):
    assert facts(caveats_in(places.attrs)) == [ON_A_PAGE]
    places.attrs["caveats"] = "Counted in 2020."
    assert caveats_in(places.attrs) == caveats_in({"caveats": "Counted in 2020."})
    assert facts(caveats_in(places.attrs)) == ["Counted in 2020."]


def test_an_error_keeps_its_parts_when_it_is_copied_or_sent_to_another_process():
    error = gc.InputError(FACT, remedy=REMEDY)
    for same in copy.deepcopy(error), pickle.loads(pickle.dumps(error)):
        assert str(same) == str(error)
        assert message_of(same).arguments == {"speed"}


def test_a_message_within_another_keeps_its_remedy_apart_from_the_fact():
    outer = Message("Today: ", Message("No roads.", remedy="Add some."), remedy="Or walk.")
    assert (outer, facts([outer])) == ("Today: No roads. Add some. Or walk.", ["Today: No roads."])


def test_no_warning_spells_code_or_a_flag_in_the_words_that_a_page_shows():
    facts_written = [
        (path.name, text.value)
        for path in Path(gc.__file__).parent.rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("warn", "caveat")
        for fact in call.args
        for text in ast.walk(fact)
        if isinstance(text, ast.Constant) and " " in str(text.value)
    ]
    assert len(facts_written) > 100
    code = re.compile(r"\w=['\"\d.]|--[a-z]|\w\(\)|\w\['")
    assert [each for each in facts_written if code.search(each[1])] == []
