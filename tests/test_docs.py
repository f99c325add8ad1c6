"""The manual's examples run as written, and its references are complete. `make docs` checks its links."""

import doctest
import inspect
import re
import shlex
import sys
import tomllib
from contextlib import chdir

import pytest
import yaml

import pipeline
import solvers
from solvers import kit
from solvers._runs.registry import BUILT_IN
from tests.manual import blocks, commands, is_shown_as
from tests.support import ROOT
from tools import references

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def output_of(folder, command):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return (folder / arguments[0]).read_text()
    if program == "python":
        done = folder.run(*arguments, program=sys.executable)
    else:
        assert program == "pipeline"
        # The workers change no result, and other tests cover Ray, which takes seconds to start.
        in_process = ["--in-process"] if arguments[0] in ("run", "tune") else []
        done = folder.call(*arguments, *in_process, status=None)
    return done.stderr + done.stdout


def check(folder, block):
    if block.file:
        folder.write(block.file, block.text)
    elif block.language == "console":
        for command, shown in commands(block.text):
            if not command.startswith("pipeline slurm"):  # test_slurm_sites.py runs that one.
                output = output_of(folder, command)
                assert is_shown_as(output, shown), f"$ {command}\n{output}"
    elif block.language == "pycon":
        test = doctest.DocTestParser().get_doctest(block.text, {"__name__": "__main__"}, "example", None, 0)
        with chdir(folder.path):
            failed, attempted = doctest.DocTestRunner().run(test)
        assert attempted and not failed
    elif block.language == "python":
        assert folder.run(folder.write("example.py", block.text), program=sys.executable).stdout
    elif block.language == "toml" and "[[instances]]" in block.text:
        assert "to do" in folder.call("run", folder.write("example.toml", block.text), "--dry-run").stdout


def with_marks(page):
    runs_a_suite = page.name in ("tutorial-paper.md", "report.md")
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] if runs_a_suite else [])


@pytest.mark.filterwarnings("ignore::solvers.InputWarning")
@pytest.mark.parametrize("page", [with_marks(page) for page in PAGES if blocks(page)])
def test_the_examples_give_the_output_shown(folder, page, without_plots):
    for block in blocks(page):
        check(folder, block)


def test_only_timings_and_omitted_lines_may_differ_from_what_is_shown():
    shown = "...\nchosen in 0.01 s\nsolver  time s  runs\nga        0.25    80\nTotal 7\n"
    output = "Ray\nchosen in 2e-05 s\nsolver    time s  runs\nga      0.000452    80\nTotal 7\n"
    assert is_shown_as(output, shown)
    for wrong in (output.replace("80", "81"), output.replace("Total 7", "Total 70"), output + "More\n"):
        assert not is_shown_as(wrong, shown)


def test_every_solver_has_a_section():
    headings = re.findall(r"(?m)^### (.*)", (ROOT / "docs/solvers.md").read_text())
    assert sorted(re.findall(r"`(.*?)`", " ".join(headings))) == sorted(BUILT_IN)


def test_the_generated_pages_are_up_to_date():
    for path, text in references.pages().items():
        assert path.read_text("utf-8") == text, "run `make references`"


@pytest.mark.parametrize("module", [solvers, kit, pipeline], ids=lambda module: module.__name__)
def test_every_public_docstring_has_its_arguments_its_result_and_an_example(module):
    for name, documented in references.public_objects(module):
        sections = {section.kind.value: section.value for section in references.sections(documented)}
        assert "text" in sections, name
        if callable(documented) and name != "Tuning":
            assert "admonition" in sections, f"{name} has no example"
        if (parameters := references.parameters(documented)) is not None:
            described = {each.name.lstrip("*") for each in sections.get("parameters", ())}
            assert {each.name for each in parameters} <= described, name
            if not inspect.isclass(documented) and inspect.signature(documented).return_annotation is not None:
                assert {"returns", "yields"} & set(sections), f"{name} does not say what it returns"


def test_the_citation_names_this_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["title"], citation["version"]) == (project["name"], project["version"])
