"""All that the report says of one problem type."""

from dataclasses import dataclass, replace

from pipeline._report.cautions import cautions, impossible_figures
from pipeline._report.data.comparison import Comparison
from pipeline._report.data.curves import Curves, sample_curves
from pipeline._report.fairness import audit
from pipeline._report.plots.canvas import Plot
from pipeline._report.plots.draw import draw
from pipeline._report.statistics.significance import Significance
from pipeline._report.studies import study_tables
from pipeline._report.tables.settings import settings_table
from pipeline._report.tables.side_by_side import side_by_side
from pipeline._report.tables.significance import significance_tables
from pipeline._report.tables.summaries import family_table, quoted_table, ranking_table, results_table
from pipeline._report.tables.table import ReportTable
from pipeline._report.verdict import verdict


@dataclass(frozen=True)
class ReportSection:
    comparison: Comparison
    verdict: str
    cautions: list[str]
    ranking: ReportTable
    studies: list[ReportTable]
    details: list[ReportTable]
    curves: Curves
    plots: list[Plot]

    @property
    def tables(self) -> list[ReportTable]:
        return [self.ranking, *self.studies, *self.details]


def make_section(significance: Significance) -> ReportSection:
    comparison = significance.comparison
    curves = sample_curves(comparison)
    unfair = audit(comparison)
    impossible = impossible_figures(replace(comparison.data, instances=comparison.instances))
    with_quotes = [side_by_side(significance), *([quoted_table(comparison)] if len(comparison.quoted) else [])]
    section = ReportSection(
        comparison,
        verdict(significance),
        cautions(comparison),
        ranking_table(comparison),
        study_tables(comparison, comparison.data.settings),
        [
            *with_quotes,
            settings_table(comparison),
            family_table(comparison),
            *significance_tables(significance),
            results_table(comparison),
        ],
        curves,
        draw(significance, curves),
    )
    for table in section.tables:  # A table that is copied into a paper takes the warnings along.
        table.warnings = unfair
    for table in with_quotes:
        table.warnings = unfair + impossible
    return section
