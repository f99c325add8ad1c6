"""A suite's instances: files and problems in memory."""

import re

import pytest

import pipeline
from pipeline._suite.instances import load_instances
from pipeline._suite.notes import Remark
from pipeline._suite.places import Place
from solvers import InputError, Knapsack
from tests.reading.helpers import numbers, one


@pytest.fixture
def load(tmp_path):
    def instances(*entries):
        notes = []
        return list(load_instances(entries, Place(tmp_path / "suite.toml", ""), notes).values()), notes

    return instances


def test_a_problem_has_the_same_name_wherever_it_stands(load):
    first, second = Knapsack([1], [2], 3), Knapsack([4], [5], 6)
    names = [each.name for each in load(first, second)[0]]
    assert len(set(names)) == 2
    assert [each.name for each in load(second, first)[0]] == names[::-1]


def test_an_instance_keeps_what_it_says(load):
    (loaded,), _ = load(pipeline.Instance("mine", Knapsack([1], [2], 3), "tiny", optimum=1))
    assert (loaded.name, loaded.family, loaded.optimum) == ("mine", "tiny", 1)


def test_namesakes_in_memory_are_told_apart(load):
    loaded, _ = load(*(one({"values": [k], "weights": [1]}, capacity=1) for k in (1, 2)))
    assert [each.name for each in loaded] == ["items~1", "items~2"]


def test_anything_else_is_refused(load):
    with pytest.raises(InputError, match=r"\[1, 2\] is not a problem"):
        load([1, 2])


def test_an_ignored_rule_is_a_warning_once_for_each_source(load, saved):
    saved("value,cost,stock\n5,2,9\n")
    _, (note,) = load({"path": "t.csv", "capacity": 3}, {"path": "t.csv", "capacity": 4})
    assert re.search(r"t\.csv: read as CSV.*holds only with 'stock' ignored", note)
    assert not isinstance(note, Remark)


def test_clean_files_share_one_remark(load, saved):
    for k in (1, 2):
        saved(f"1 5\n{k} 3\n", f"{k}.txt")
    (first, _), (note,) = load({"path": "*.txt", "order": "weight,profit"})
    assert numbers(first) == ([3], [1], 5)
    assert isinstance(note, Remark)
    assert re.search(r"1\.txt, .*2\.txt: read as plain", note)
