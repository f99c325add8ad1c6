import json

import pipeline


def test_the_default_suite_can_decide_every_comparison_decides_its_verdicts_and_raises_no_alarm(tmp_path):
    results = pipeline.run("suite", tmp_path / "out", in_process=True)
    assert results.tests["needed"].isna().all() and results.instance_tests["needed"].isna().all()
    assert results.tests.groupby("problem")["significant"].first().tolist() == [True, True]
    brief = json.loads((tmp_path / "out/report/brief.json").read_text())
    assert brief["warnings"] == [] and [answer["notes"] for answer in brief["answers"]] == [[], []]
