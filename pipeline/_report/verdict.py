"""The answer in words."""

import math
from typing import Any

import pandas as pd

from pipeline._report.names import counted, p_text
from pipeline._report.statistics.significance import Significance


def _too_small(significance: Significance, pair: Any) -> str:
    tests = pair.corrected_over
    hopeless = "too few for any outcome to be significant"
    if tests > 1:
        hopeless += f" after Holm's correction over {tests} tests"
    if significance.has_one_instance:
        return f"The runs of these two are {hopeless}: it would take {pair.needed} repeats"
    if pair.instances < pair.needed:
        verb = "is" if pair.instances == 1 else "are"
        size = f"{counted(pair.instances, 'instance')} {verb}"
        return f"{size} {hopeless}: it would take {pair.needed} on which the two differ"
    return f"The two differ on only {counted(pair.differing, 'instance')}, {hopeless}: it would take {pair.needed}"


def _finding(significance: Significance, best: str, rival: str) -> str:
    tests = significance.pairwise
    (pair,) = tests[(tests["label"] == best) & (tests["other"] == rival)].itertuples()
    if math.isnan(pair.p):
        return f"No test applies ({pair.test})."
    if pd.notna(pair.needed):
        finding = _too_small(significance, pair)
    elif not pair.significant:
        finding = "The difference is not significant"
    elif pair.effect > 0:
        finding = "The difference is significant"
    else:
        finding = f"The difference is significant, but in favour of {rival}"
    return f"{finding} ({pair.test}; Holm-adjusted {p_text(pair.holm_p)})."


def verdict(significance: Significance) -> str:
    comparison = significance.comparison
    ranking = comparison.ranking
    common = comparison.common
    best, *others = comparison.labels
    gap = f"a mean gap of {ranking['gap'][best]:.4g}%"
    if not others:
        return f"{best} is the only solver, with {gap}; there is nothing to test."
    if common.empty:
        return "No instance has results from every solver, so they are not ranked."
    level = [label for label in comparison.labels if common[label].equals(common[best])]
    over = f"over {counted(len(common), 'instance')}"
    if len(level) == len(comparison.labels):
        return f"All solvers tie {over}, with {gap}; there is nothing to test."

    following = next(label for label in others if label not in level)
    rival = following
    role = "the next"
    if significance.has_chosen_baseline and significance.baseline in level:
        best = significance.baseline
    elif significance.has_chosen_baseline:
        rival = significance.baseline
        role = "the baseline"
    if ranking["rank"][following] == ranking["rank"][best]:
        leaders = f"{best} shares the best mean rank"
    elif len(level) == 1:
        leaders = f"{best} is best by mean rank"
    else:
        leaders = f"{', '.join(level[:-1])} and {level[-1]} tie for best by mean rank"
    lead = f"{leaders} {over}, with {gap} against {ranking['gap'][rival]:.4g}% for {role}, {rival}."
    return f"{lead} {_finding(significance, best, rival)}"
