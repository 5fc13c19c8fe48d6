import pytest

import geocentre as gc
from geocentre.cli.wording import Dialog, Flags
from geocentre.messages import Argument, Call, Either, FileName

NAMES = "backup", "candidates", "cost", "max_cost", "goal", "speed"
FLAGS = {name: f"--{name.replace('_', '-')}" for name in NAMES} | {"p": "-p"}


@pytest.mark.parametrize(
    ("part", "python", "typed"),
    [
        (Argument("p"), "p", "-p"),
        (Argument("max_cost", 549.5), "max_cost=549.5", "--max-cost 549.5"),
        (Argument("max_cost", "4 min"), "max_cost='4 min'", "--max-cost '4 min'"),
        (Argument("speed", {"road": 30}), "speed={'road': 30}", "--speed road=30"),
        (Argument("backup", ...), "backup=", "--backup"),
        (Argument("layer", "a"), "layer='a'", "FILE::a"),
        (Argument("goal", gc.Within("4 min")), "goal=Within(cost='4 min')", "--goal within:4min"),
        (Call("Mean"), "Mean()", "--goal mean"),
        (Argument("metric", Call("Euclidean")), "metric=Euclidean()", "--metric euclidean"),
        (
            Call("evaluate", Argument("backup", 1)),
            "evaluate(backup=1)",
            "geocentre evaluate --backup 1",
        ),
        (Argument("snap", "node"), "snap='node'", "snap='node' (in Python)"),
        (Either(python="Call set_crs", command="Fix the file"), "Call set_crs", "Fix the file"),
    ],
)
def test_each_reader_hears_a_part_in_their_own_terms(part, python, typed):
    assert (str(part), Flags(FLAGS).say(part)) == (python, typed)


def test_plain_text_is_never_reworded():
    text = "The column 'max_cost' of x=1/p=2.csv, tagged access=no, needs a backup plan."
    assert Flags(FLAGS).say(text) == text


def test_a_dialog_has_labels_and_layers():
    labels = {"--cost": "Measure", "-p": "New centres"}
    dialog = Dialog(FLAGS, labels, {"--cost": {"length": "Length"}}, {"/tmp/a/in.gpkg": "Homes"})
    parts = Argument("cost", "length"), Argument("p"), FileName("in.gpkg"), Argument("backup")
    assert [dialog.say(part) for part in parts] == [
        "“Measure” = “Length”",
        "“New centres”",
        "“Homes”",
        "--backup (on the command line)",
    ]
