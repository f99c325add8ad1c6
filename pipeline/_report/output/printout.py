"""What the commands print: the summary for a pipe, and what terminal.py shows."""

from pipeline._report.names import counted
from pipeline._report.output.terminal import Brief, RankingBrief
from pipeline._report.section import ReportSection
from pipeline._report.tables.summaries import results_table
from pipeline._report.tables.table import ReportTable

_MOST_ROWS_PRINTED = 300


def _printed(table: ReportTable) -> str:
    if len(table.rows) > _MOST_ROWS_PRINTED:
        return f"{table.title}: {len(table.rows):,} rows, in report/{table.name}.csv"
    return table.as_text()


def summary(sections: list[ReportSection], failures: ReportTable, warnings: list[str]) -> str:
    parts = [
        _printed(table)
        for section in sections
        for table in (results_table(section.comparison, by_name=False), *section.studies)
    ]
    parts += ["\n".join([section.ranking.as_text(), section.verdict, *section.cautions]) for section in sections]
    if failures.rows:
        parts.append(failures.as_text())
    return "\n\n".join([*parts, *warnings]) + "\n"


def _answer(section: ReportSection) -> RankingBrief:
    ranking = section.ranking
    notes = list(section.cautions)
    if section.studies:
        notes.append(f"The report sets the paper's figures beside ours in {counted(len(section.studies), 'table')}.")
    return RankingBrief(
        title=ranking.title,
        columns=list(ranking.columns),
        rows=ranking.cells,
        best=[list(place) for place in sorted(ranking.best)],
        verdict=section.verdict,
        notes=notes,
    )


def brief(sections: list[ReportSection], warnings: list[str]) -> Brief:
    return Brief(answers=list(map(_answer, sections)), warnings=warnings)
