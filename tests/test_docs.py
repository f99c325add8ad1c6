"""The examples in the README and the manual run as written."""

import re
import shlex
import sys

import pytest

import pipeline
import solvers
from solvers import kit
from solvers._runs.registry import BUILT_IN
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [block for page in PAGES for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


def example(code):
    runs_a_suite = re.search(r"pipeline\.(run|tune)\(", code)
    return pytest.param(code, id=code[:20], marks=[pytest.mark.slow] if runs_a_suite else [])


@pytest.mark.parametrize("code", [example(code) for code in blocks("python")])
def test_python_examples_run(folder, code):
    assert folder.run(folder.write("example.py", code), program=sys.executable).stdout


@pytest.mark.parametrize("suite", [block for block in blocks("toml") if "[[instances]]" in block], ids=len)
def test_example_suites_are_valid(folder, suite):
    assert "to do" in folder.call("run", folder.write("example.toml", suite), "--dry-run").stdout


@pytest.mark.parametrize("session", blocks("console"), ids=len)
def test_the_readmes_spreadsheet_gives_the_answer_shown(folder, session):
    folder.write("projects.csv", *blocks("csv"))
    command, _, *answer = session.splitlines()
    assert folder.call(*shlex.split(command)[2:]).stdout.splitlines()[1:] == answer


def test_every_solver_has_a_section():
    headings = re.findall(r"(?m)^### (.*)", (ROOT / "docs/solvers.md").read_text())
    assert sorted(re.findall(r"`(.*?)`", " ".join(headings))) == sorted(BUILT_IN)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_a_target(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_python_reference_names_the_whole_public_interface():
    code = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/python-api.md").read_text()))
    members = [name for name in vars(solvers.Search) if not name.startswith("_")]
    public = {*solvers.__all__, *kit.__all__, *pipeline.__all__, *members}
    assert public - set(re.findall(r"\w+", code)) == set()
