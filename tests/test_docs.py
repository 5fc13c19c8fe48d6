"""Every example in the README, the manual, the docstrings and the notebooks runs as shown."""

import ast
import doctest
import importlib
import json
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner

import geocentre
from geocentre.cli import main

PROJECT = Path(__file__).parents[1]
MANUAL = sorted({*PROJECT.glob("docs/**/*.md")} - {*PROJECT.glob("docs/repository/**/*.md")})
PAGES = [*sorted(PROJECT.glob("*.md")), PROJECT / "benchmarks" / "README.md", *MANUAL]
NOTEBOOKS = sorted(PROJECT.glob("notebooks/*.ipynb"))
INSTALL = "pip install . && "


@pytest.fixture
def in_a_copy_of_the_project(sample, tmp_path, monkeypatch):
    shutil.copytree(sample, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("Agg")
    yield
    plt.close("all")


def found_on(page, pattern):
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def examples(page):
    """Each block of code, with its language and the output shown straight after it, if any.

    Blocks marked `py` or `console` need files that the project does not ship.
    """
    return found_on(page, r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?")


def run_example(language, code, names, capsys):
    if language == "python":
        exec(compile(code, "example", "exec"), names)
        return capsys.readouterr().out
    program, *arguments = shlex.split(code.replace("\\\n", " ").removeprefix(INSTALL))
    if program != "geocentre":
        return ""
    done = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done.stdout


def is_as_shown(printed, shown):
    """Three dots stand for what is left out."""
    return doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)


@pytest.mark.usefixtures("in_a_copy_of_the_project")
@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_on_a_page_run_in_order_and_print_what_it_shows(page, capsys):
    for name, text in found_on(page, r"Save this as `(\S+)`:\n\n```\w+\n(.*?)^```"):
        Path(name).write_text(text, encoding="utf-8")
    names = {}
    for language, code, shown in examples(page):
        printed = run_example(language, code, names, capsys)
        assert not shown or is_as_shown(printed, shown), printed


@pytest.mark.usefixtures("in_a_copy_of_the_project")
def test_the_examples_in_docstrings_print_what_they_show():
    names = [module.name for module in pkgutil.walk_packages(geocentre.__path__, "geocentre.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def run_cell(source, names):
    """Run a cell, and render its last value, as a kernel would."""
    statements = ast.parse(source).body
    last = statements.pop().value if isinstance(statements[-1], ast.Expr) else None
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    value = last and eval(compile(ast.Expression(last), "cell", "eval"), names)
    getattr(value, "_repr_html_", value.__repr__)()


@pytest.mark.usefixtures("in_a_copy_of_the_project")
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_a_notebook_is_light_and_runs_from_top_to_bottom_with_no_warning(path, monkeypatch):
    assert path.stat().st_size < 500_000
    Path("notebooks").mkdir()
    monkeypatch.chdir("notebooks")
    names = {}
    for cell in json.loads(path.read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            assert cell["execution_count"], "The site shows the stored outputs."
            run_cell("".join(cell["source"]), names)


def anchors(page):
    headings = found_on(page, r"^#+ ([^\n]*)$")
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_project_lead_somewhere(page):
    for link in found_on(page, r"\]\((?!http)([^) ]+)\)"):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_reference_has_every_public_name():
    page = next(page for page in MANUAL if page.name == "api.md")
    assert sorted(found_on(page, r"^\.\. auto\w+:: (\w+)")) == sorted(geocentre.__all__)
