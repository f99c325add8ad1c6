"""Which solvers are tested against which. The verdict, the tables and the plots all read these outcomes."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.statistics.instance_tests import OUTCOMES, compare_cells
from pipeline._report.statistics.rank_tests import (
    ALPHA,
    Test,
    friedman,
    holm,
    least_p_of_signs,
    signed_rank,
    signs_needed,
    threshold,
)

PAIRWISE_COLUMNS = [
    *("label", "other", "test", "p", "holm_p", "effect", "significant", "instances", "differing", "needed"),
    "corrected_over",
]


class Significance:
    def __init__(self, comparison: Comparison, baseline: str | None = None) -> None:
        self.comparison = comparison
        baseline = baseline or comparison.data.settings["baseline"]
        self.has_chosen_baseline = baseline in comparison.labels
        self.baseline: str = baseline if baseline in comparison.labels else comparison.labels[0]

    @property
    def has_one_instance(self) -> bool:
        """Whether the verdict comes from the runs on one instance, and not from the means of several."""
        return len(self.comparison.instances) == 1

    @property
    def tests_all_pairs_of_runs(self) -> bool:
        """If the runs that make a solver the baseline also test it, every test is corrected over all pairs."""
        return self.has_one_instance and not self.has_chosen_baseline

    def _on_runs(self, pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
        rows = [list(map(self.comparison.listed.index, pair)) for pair in pairs]
        return compare_cells(self.comparison, np.array(rows, int).reshape(-1, 2))

    @cached_property
    def against_baseline(self) -> pd.DataFrame:
        """The table of `compare_cells` for each other solver on each instance, by that solver's row in `cells`."""
        comparison = self.comparison
        if self.tests_all_pairs_of_runs:
            others = [label for label in comparison.listed if label != self.baseline]
            tests = self._on_runs(combinations([*others, self.baseline], 2))
            return tests[tests["other"] == self.baseline]
        rows = comparison.cell_rows[comparison.by_name]
        theirs = np.broadcast_to(rows[:, [comparison.listed.index(self.baseline)]], rows.shape)
        met = (rows >= 0) & (theirs >= 0) & (rows != theirs)
        return compare_cells(comparison, np.column_stack([rows[met], theirs[met]]))

    @cached_property
    def tallies(self) -> pd.DataFrame:
        """For each solver and outcome, this has the number of instances. The baseline has no row."""
        counts = self.against_baseline.groupby(["label", "outcome"], observed=True).size()
        others = [label for label in self.comparison.labels if label != self.baseline]
        return pd.DataFrame({name: [counts.get((label, name), 0) for label in others] for name in OUTCOMES}, others)

    def _across_instances(self, pairs: list[tuple[str, str]]) -> pd.DataFrame:
        """Test on the instances of the ranking. Only if there are none does a pair use those that it shares."""
        gaps = self.comparison.common if len(self.comparison.common) else self.comparison.gaps
        rows = []
        for label, other in pairs:
            differences = (gaps[label] - gaps[other]).dropna().to_numpy()
            rows.append([label, other, *signed_rank(differences), len(differences), np.count_nonzero(differences)])
        tests = pd.DataFrame(rows, columns=["label", "other", "test", "p", "effect", "instances", "differing"])
        adjusted = holm(tests["p"].to_numpy(float))
        below = threshold(adjusted)
        too_few = (adjusted >= ALPHA) & (least_p_of_signs(tests["differing"].to_numpy(int)) >= below)
        needed = pd.arrays.IntegerArray(np.full(len(tests), signs_needed(below)), ~too_few)
        return tests.assign(holm_p=adjusted, needed=needed)

    def _on_the_one_instance(self, pairs: list[tuple[str, str]]) -> pd.DataFrame:
        tests = self._on_runs(pairs).reset_index(drop=True)
        tests = tests.astype({"label": str, "other": str, "test": str})
        gaps = self.comparison.gaps.iloc[0]
        differing = gaps[tests["label"]].to_numpy() != gaps[tests["other"]].to_numpy()
        return tests.assign(effect=2 * tests["effect"] - 1, instances=1, differing=differing.astype(int))

    def _family(self, pairs: list[tuple[str, str]]) -> pd.DataFrame:
        """Test these pairs, with Holm's correction over them."""
        tests = self._on_the_one_instance(pairs) if self.has_one_instance else self._across_instances(pairs)
        return tests.assign(corrected_over=tests["p"].count())

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """A row for each pair, the better-ranked first. `effect` is the rank-biserial correlation.

        Where no outcome could be significant, `needed` says what it would take: instances on which the two
        differ, or repeats if there is one instance.

        A baseline that the user chose makes its pairs a family of their own for Holm's correction. Any other pair is
        corrected over all pairs.
        """
        pairs = list(combinations(self.comparison.labels, 2))
        tests = self._family(pairs)
        if self.has_chosen_baseline and pairs:
            places = [place for place, pair in enumerate(pairs) if self.baseline in pair]
            planned = self._family([pairs[place] for place in places]).set_axis(places)
            tests = pd.concat([tests.drop(places), planned]).sort_index()
        tests["significant"] = tests["holm_p"] < ALPHA
        return tests[PAIRWISE_COLUMNS]

    @cached_property
    def overall(self) -> Test:
        return friedman(self.comparison.common.to_numpy())
