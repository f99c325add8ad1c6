"""Solvers in memory keep their ids, and their pickles load, wherever our code has moved since a release."""

import base64
import json
import shutil
import sys

import pytest

import pipeline
import solvers
from pipeline._plugins import names
from pipeline._plugins.description import Description
from pipeline._plugins.origin import from_function, load_solver
from solvers import kit
from tests.support import ROOT

RELEASED = ROOT / "tests/stored/format-2-memory"


def test_every_lasting_name_leads_to_its_thing_and_back():
    for lasting in names.TODAY:
        thing = names.find(*lasting)
        assert names.lasting_name(thing.__module__, thing.__qualname__) == lasting


def test_our_names_and_instances_hash_as_in_the_release():
    released = json.loads((RELEASED / "hashes.json").read_text())
    today = {}
    for expression in released:
        description = Description(lambda _: False)
        description.add(eval(expression, {"solvers": solvers, "pipeline": pipeline, "kit": kit}))
        today[expression] = description.hexdigest()
    assert today == released


def test_a_new_pickle_does_not_say_where_our_code_lives():
    used = solvers.Search, solvers.InputWarning

    @solvers.solver("named", problem=solvers.Knapsack)
    def named(problem, search):
        return used

    origin = from_function(named.solver).origin
    assert b"solvers._runs" not in base64.b64decode(origin.pickled)
    assert b"solvers._common" not in base64.b64decode(origin.pickled)
    assert load_solver(origin).function(None, None) == used


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the stored pickle is Python 3.11's")
def test_a_released_folder_replays_and_its_script_redoes_nothing(folder):
    shutil.copytree(RELEASED / "results", folder / "results")
    (run_id,) = pipeline.load(folder / "results").runs["run_id"]
    assert "identical" in folder.call("replay", "results", run_id).stdout
    script = folder.write("study.py", (RELEASED / "study.py.txt").read_text())
    assert "Nothing to run" in folder.run(script, program=sys.executable).stderr
