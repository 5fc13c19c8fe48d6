"""Sphinx's settings. The pages are plain Markdown, and this file adds what only the site needs."""

import re
import shutil
from collections import defaultdict
from importlib.metadata import version as version_of
from pathlib import Path

import click

from geocentre.cli import main

DOCS = Path(__file__).parent
# Sphinx reads one folder, so the pages that live elsewhere in the repository are copied into it.
COPIES = "repository"
ELSEWHERE = ["notebooks/*.ipynb", "data/*.md", "data/*.txt", "benchmarks/*.md", "CONTRIBUTING.md"]

project = "geocentre"
release = version_of("geocentre")
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["deflist"]
myst_heading_anchors = 3
smartquotes_action = "q"  # Two hyphens begin a flag, and are no dash.
nb_execution_mode = "off"
default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"geocentre {release}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # A browser cannot fetch the excerpts from a disk.


def copy_pages_from_elsewhere(app):
    shutil.rmtree(DOCS / COPIES, ignore_errors=True)
    for pattern in ELSEWHERE:
        for path in DOCS.parent.glob(pattern):
            copy = DOCS / COPIES / path.relative_to(DOCS.parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(path.read_text("utf-8").replace("](../docs/", "](/"), "utf-8")


def link_to_the_copies(app, name, source):
    if name.startswith(COPIES):
        source[0] = source[0].replace("](docs/", "](/")
    else:
        to_root = "../" * (name.count("/") + 1)
        source[0] = source[0].replace(f"]({to_root}", f"](/{COPIES}/")


def make_the_sidebar(app, name, source):
    """Each section of the front page lists its pages, one at the start of each item."""
    if name == "index":
        for section in source[0].split("\n## ")[1:]:
            pages = re.findall(r"^- \[.*?\]\((.*?)\)", section, re.MULTILINE)
            options = [":hidden:", f":caption: {section.splitlines()[0]}"]
            source[0] += "\n".join(["\n```{toctree}", *options, *pages, "```\n"])


def describe_the_commands(app, name, source):
    """Add each command's help, and then each flag once, with the commands that take it."""
    if not name.endswith("command-line"):
        return
    lines, takers = ["\n## Commands"], defaultdict(lambda: defaultdict(list))
    for title, command in main.commands.items():
        context = click.Context(command, info_name=f"geocentre {title}")
        text = click.HelpFormatter(width=80)
        command.format_usage(context, text)
        command.format_help_text(context, text)
        options = [p for p in command.params if isinstance(p, click.Option) and not p.hidden]
        links = (f"[`{each.opts[0]}`](#flag{each.opts[0]})" for each in options)
        lines += [f"### {title}", f"```text\n{text.getvalue()}```", " ".join(links)]
        for option in options:
            takers[option.opts[0]][option.get_help_record(context)].append(title)
    lines.append("## Flags")
    for flag in sorted(takers, key=lambda flag: flag.lstrip("-")):
        lines.append(f"(flag{flag})=")
        for (usage, meaning), titles in takers[flag].items():
            meaning = re.sub(r"([*_<\[])", r"\\\1", meaning)
            lines.append(f"`{usage}`\n: {meaning} *For {', '.join(titles)}.*")
    source[0] += "\n\n".join(lines)


def setup(app):
    app.connect("builder-inited", copy_pages_from_elsewhere)
    app.connect("source-read", link_to_the_copies)
    app.connect("source-read", make_the_sidebar)
    app.connect("source-read", describe_the_commands)
