import pytest

import pipeline
from pipeline._report.data.objective import MAXIMISE
from pipeline._tune.cautions import foreseen
from pipeline._tune.sampler import extend
from pipeline._tune.scores import score
from tests.tuning.helpers import INSTANCES, designed, rows, tuned

BPSOG = "[[solvers]]\nname = 'bpsog'\nbudget = { evaluations = 60 }\n"


def settings(tuning, name="1-filler-trials"):
    return [(row["label of runs"], row["share"], row["mean gap %"]) for row in rows(tuning, name)]


def test_every_solver_gets_the_same_number_of_trials_with_the_untuned_setting_first(tmp_path):
    tuning = tuned(
        tmp_path, keys="trials = 5\nbatch = 3", top="repeats = 2", solver=BPSOG + "tune.swarm = {low=2, high=9}"
    )
    runs = pipeline.load(tuning.folder).runs
    assert runs.groupby("solver", observed=True)["params"].nunique().to_dict() == {"filler": 5, "bpsog": 5}
    assert runs.groupby("solver", observed=True).size().to_dict() == {"filler": 5 * 2, "bpsog": 5 * 2 * 2}
    assert rows(tuning, "2-bpsog-trials")[0]["swarm"] == "30"


def test_a_trials_gap_is_the_reports_even_where_runs_failed(tmp_path):
    tuning = tuned(tmp_path, "{ mood = ['calm', 'rash'], skip = [0, 5] }")
    expected = pipeline.load(tuning.folder).ranking.set_index("label")["mean_gap"].to_dict()
    gaps = {row["label of runs"]: float(row["mean gap %"]) for row in rows(tuning, "1-filler-trials")}
    assert gaps == pytest.approx(expected)
    assert list(gaps.values()).count(100) == 2 and tuning.failed == 4


def test_the_sampler_learns_from_earlier_rounds(tmp_path):
    design = designed(tmp_path)
    (study,) = design.studies
    for total in range(10, 60, 10):
        extend(study, total, design.roster, 1)
        for trial in study.trials:
            trial.gap = abs(trial.setting["share"] - 0.8)
    assert sum(trial.gap < 0.1 for trial in study.trials[20:]) > 15  # of 30; chance gives 7


def test_the_score_does_not_depend_on_the_order_of_runs(tmp_path):
    design = designed(tmp_path)
    (study,) = design.studies
    extend(study, 2, design.roster, 1)
    results = {f"i{k}": [k * 7919 % 1000, None, 3] for k in range(50)}
    backwards = {key: profits[::-1] for key, profits in reversed(results.items())}
    for pair in (results, backwards), (backwards, results):
        profits = dict(zip(["filler", "filler#2"], pair, strict=True))
        score(study, profits, dict.fromkeys(results, 1009), dict.fromkeys(results, MAXIMISE))
        assert study.trials[0].gap == study.trials[1].gap and study.best.number == 1


@pytest.mark.parametrize(("ranges", "count"), [("{ skip = [0, 1, 2] }", 3), ("{ skip = { low = 1, high = 12 } }", 13)])
def test_a_small_space_is_tried_whole_and_once(tmp_path, ranges, count):
    tuning = tuned(tmp_path, ranges, keys="trials = 30")
    assert sorted(int(row["skip"]) for row in rows(tuning, "1-filler-trials")) == list(range(count))
    assert any(f"only {count} different settings" in caution for caution in tuning.cautions)


def test_a_setting_that_shares_some_runs_with_another_is_passed_over(tmp_path):
    sizes = INSTANCES.replace("n = 40", "n = [10, 40]")
    tuning = tuned(tmp_path, "{ skip = [9, 10, 11] }", solver="params.skip = 'items'", instances=sizes)
    assert sorted(row["skip"] for row in rows(tuning, "1-filler-trials")) == ["11", "9", "items"]


def test_more_trials_carry_on_from_the_stored_ones(tmp_path):
    first = settings(tuned(tmp_path, keys="trials = 13\nbatch = 5"))
    finished = set(pipeline.load(tmp_path / "out").runs["finished"])
    assert settings(tuned(tmp_path, keys="trials = 18\nbatch = 5"))[:13] == first
    assert finished < set(pipeline.load(tmp_path / "out").runs["finished"])


def test_another_solver_changes_no_trial(tmp_path):
    options = {"keys": "trials = 14", "top": "exact = false"}
    alone = tuned(tmp_path, **options)
    assert settings(tuned(tmp_path, out="both", solver=BPSOG + "tune.c1 = [1, 3]", **options)) == settings(alone)


def test_another_seed_gives_other_trials(tmp_path):
    shares = [[share for _, share, _ in settings(tuned(tmp_path, top=f"seed = {seed}"))] for seed in (1, -2)]
    assert shares[0] != shares[1]


def test_gaps_to_unproved_optima_are_pointed_out(tmp_path):
    tuning = tuned(tmp_path, top="exact = false")
    assert any("2 training instance(s) have no known optimum" in caution for caution in tuning.cautions)


@pytest.mark.parametrize(
    ("solver", "caution"),
    [
        ("budget.time = '1s'", "may not repeat: filler"),
        (BPSOG, "Not tuned, for want of a `tune` key, so a win over it says less: bpsog"),
        ("[[solvers]]\nname = 'bpsog'\ntune.c1 = [1, 3]", "running for longer: bpsog"),
    ],
)
def test_what_makes_a_tuning_unfair_or_unrepeatable_is_said_beforehand(tmp_path, solver, caution):
    assert any(caution in each for each in foreseen(designed(tmp_path, solver=solver)))
