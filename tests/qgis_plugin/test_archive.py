"""The ZIP holds all that a colleague needs."""

import ast
import configparser
import io
import json
import sys
import zipfile
from importlib.metadata import distributions, requires, version
from pathlib import Path

import pytest
from click.testing import CliRunner

import geocentre as gc
from geocentre.cli import main


def files_in(path):
    with zipfile.ZipFile(path) as archive:
        assert {name.partition("/")[0] for name in archive.namelist()} == {"geocentre_qgis"}
        return {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}


def metadata(files):
    parser = configparser.ConfigParser()
    parser.read_string(files["metadata.txt"].decode())
    return dict(parser["general"])


def test_the_archive_imports_only_qgis_and_the_standard_library_of_python_3_8(folder):
    files = files_in(folder / "geocentre.zip")
    sources = [code for name, code in files.items() if name.endswith(".py")]
    nodes = [node for code in sources for node in ast.walk(ast.parse(code, feature_version=(3, 8)))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    modules |= {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    roots = {module.partition(".")[0] for module in modules}
    assert roots - sys.stdlib_module_names == {"qgis", "processing"}


def test_the_archive_carries_the_whole_of_geocentre_as_a_wheel(folder, tmp_path):
    content = files_in(folder / "geocentre.zip")[
        f"geocentre-{version('geocentre')}-py3-none-any.whl"
    ]
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    (carried,) = distributions(path=[str(tmp_path)])
    assert carried.requires == requires("geocentre")
    assert all(file.size == file.locate().stat().st_size for file in carried.files if file.size)
    package = Path(gc.__file__).parent
    wanted = {path.relative_to(package.parent) for path in package.rglob("*.*")}
    assert {*map(Path, carried.files)} >= {path for path in wanted if path.suffix in (".py", ".js")}
    assert not [file for file in carried.files if "__pycache__" in file.parts]


def test_the_archive_has_the_licence_and_no_address_that_was_not_given(folder):
    files = files_in(folder / "geocentre.zip")
    assert files["LICENSE"] == (Path(__file__).parents[2] / "LICENSE").read_bytes()
    assert not {"email", "tracker", "repository"} & metadata(files).keys()


def test_an_archive_for_publishing_has_its_addresses_and_no_path_of_this_disk(tmp_path):
    given = {"email": "gis@example.org", "tracker": "https://example.org/a%20b", "repository": "x"}
    flags = [f"--{name}={text}" for name, text in given.items()]
    assert CliRunner().invoke(main, ["qgis", str(tmp_path / "a.zip"), *flags]).exit_code == 0
    files = files_in(tmp_path / "a.zip")
    assert metadata(files).items() >= given.items()
    assert json.loads(files["packed.json"])["writer"] == ""


@pytest.mark.parametrize("text", ["", "a@example.org\nversion=9"])
def test_what_is_no_address_is_refused(tmp_path, text):
    done = CliRunner().invoke(main, ["qgis", str(tmp_path / "a.zip"), "--email", text])
    assert (done.exit_code, "no address" in done.output) == (2, True)
