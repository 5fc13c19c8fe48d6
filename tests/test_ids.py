import numpy as np
import pandas as pd
import pytest

from geocentre.ids import ABSENT, match_ids


@pytest.mark.parametrize("hold", [list, pd.Series, pd.Index, pd.Categorical])
@pytest.mark.parametrize(
    ("ids", "labels", "positions"),
    [
        ([7, 12, 7], ["012", "007"], [1, 0, 1]),
        (["07", "7", "7.0"], [3, 7], [1, 1, 1]),
        ([7.0, np.nan, 3.0], ["3", "07"], [1, ABSENT, 0]),
        (["HARBOUR", " harbour", "Old\u00a0 Mill"], ["Old Mill", "Harbour"], [1, 1, 0]),
        (["Se\u0301"], ["Sé"], [0]),
        ([101.1, 102.0], ["102.00", "101.10"], [1, 0]),
        ([351], ["+351"], [0]),
    ],
)
def test_an_id_is_found_however_it_was_exported(hold, ids, labels, positions):
    assert match_ids(hold(ids), hold(labels)).tolist() == positions


@pytest.mark.parametrize("labels", [["a", "A"], ["07", "7"], ["1.1", "1.10"], ["+351", "351"]])
def test_labels_that_differ_only_slightly_stay_apart(labels):
    assert match_ids(labels[::-1], labels).tolist() == [1, 0]
    assert match_ids(labels, labels[:1], one_to_one=True).tolist() == [0, ABSENT]


@pytest.mark.parametrize(
    ("ids", "labels"),
    [
        (["ab"], ["Ab", "AB"]),
        ([7], ["07", "007"]),
        ([1.1], ["1.10", "1.100"]),
        ([7], [7, 7]),
        ([None], ["None", None]),
        ([float(2**53)], ["9007199254740993"]),
        (["E1"], []),
    ],
)
def test_an_id_in_doubt_matches_nothing(ids, labels):
    assert match_ids(ids, labels).tolist() == [ABSENT]


def test_labels_of_several_levels_are_matched():
    labels = pd.MultiIndex.from_product([["a"], [1, 2]])
    assert match_ids(labels[::-1], labels).tolist() == [1, 0]
    assert match_ids([("a", 2), "a"], labels).tolist() == [1, ABSENT]
