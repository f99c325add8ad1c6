"""The tables of the tests' outcomes."""

import math

import numpy as np

from pipeline._report.names import p_text
from pipeline._report.statistics.rank_tests import ALPHA
from pipeline._report.statistics.significance import Significance
from pipeline._report.tables.table import FrameRows, ReportTable


def method_on_instances(significance: Significance) -> str:
    family = "all pairs of solvers" if significance.tests_all_pairs_of_runs else "the solvers on one instance"
    text = (
        f"Each solver's runs against those of {significance.baseline}, two-sided at {ALPHA}, with Holm's correction "
        f"over {family}. A tie is no significant difference."
    )
    needed = significance.against_baseline["needed"].dropna()
    if needed.empty:
        return text
    return f"{text} Untested: too few runs for any outcome to be significant; it would take {needed.max()} repeats."


def _wins(significance: Significance) -> ReportTable:
    return ReportTable(
        f"{significance.comparison.kind}-wins",
        f"Wins, ties and losses against {significance.baseline}",
        {"solver": "", "wins": "d", "ties": "d", "losses": "d", "untested": "d"},
        list(significance.tallies.itertuples(name=None)),
        method_on_instances(significance),
    )


def _friedman(significance: Significance) -> str:
    test = significance.overall
    if math.isnan(test.p):
        return f"Friedman test {test.name}."
    return (
        f"Friedman test on {len(significance.comparison.common)} instances: {test.name}, "
        f"{p_text(test.p)}, Kendall's W = {test.effect:.2f}."
    )


def _pairwise(significance: Significance) -> ReportTable:
    if significance.has_one_instance:
        title = "Pairwise tests on the one instance"
        basis = "On the runs"
        unit = "repeats"
    else:
        title = "Pairwise tests across instances"
        basis = "On each instance's mean gap, without ties"
        unit = "instances"
    tests = significance.pairwise
    family = "all pairs"
    if significance.has_chosen_baseline:
        family = (
            f"the pairs with the baseline {significance.baseline} for those pairs, and over all pairs for the others"
        )
    answers = np.select([tests["significant"], tests["needed"].notna()], ["yes", f"too few {unit}"], default="no")
    shown = ["label", "other", "p", "holm_p", "effect", "significant", "test", "instances", "differing", "needed"]
    columns = {"solver": "", "other": "", "p": ".3g", "Holm p": ".3g", "effect": ".2f", "significant": "", "test": ""}
    return ReportTable(
        f"{significance.comparison.kind}-pairwise",
        title,
        columns | {"instances": "d", "differing": "d", f"{unit} needed": "d"},
        FrameRows(tests.assign(significant=answers)[shown]),
        f"{basis}, with Holm's correction over {family}. The effect is the rank-biserial correlation; positive "
        f"favours the first. Where no outcome could be significant, the last column says what it would take. "
        f"{_friedman(significance)}",
    )


def _on_instances(significance: Significance) -> ReportTable:
    shown = ["instance", "label", "outcome", "p", "holm_p", "effect", "test", "needed"]
    columns = {"instance": "", "solver": "", "outcome": "", "p": ".3g", "Holm p": ".3g", "A": ".2f", "test": ""}
    return ReportTable(
        f"{significance.comparison.kind}-tests",
        f"Tests on each instance against {significance.baseline}",
        columns | {"repeats needed": "d"},
        FrameRows(significance.against_baseline[shown]),
        f"{method_on_instances(significance)} A is Vargha and Delaney's effect size: the chance that the solver's "
        "run is the better one.",
    )


def significance_tables(significance: Significance) -> list[ReportTable]:
    if len(significance.comparison.labels) < 2:
        return []
    return [_wins(significance), _pairwise(significance), _on_instances(significance)]
