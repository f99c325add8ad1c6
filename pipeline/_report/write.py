"""The report folder."""

import json
from collections.abc import Iterable, Iterator

from pipeline._report.cautions import alarms
from pipeline._report.data.gather import WHOLE, Subset, gather
from pipeline._report.output.frames import significances
from pipeline._report.output.iohanalyzer import export_traces
from pipeline._report.output.page import page
from pipeline._report.output.printout import brief, summary
from pipeline._report.output.terminal import BRIEF
from pipeline._report.section import ReportSection, make_section
from pipeline._report.tables.summaries import failures_table
from pipeline._report.tables.table import ReportTable
from pipeline._store.folder import Folder
from pipeline._store.stored import Stored
from solvers import InputError
from solvers._common.errors import unknown
from solvers._problems import PROBLEMS

IOHANALYZER = "iohanalyzer.csv"


def _files(sections: list[ReportSection], failures: ReportTable) -> Iterator[tuple[str, Iterable[bytes]]]:
    tables = [table for section in sections for table in section.tables]
    if failures.rows:
        tables.append(failures)
    for table in tables:
        yield f"{table.name}.csv", map(str.encode, table.csv_pieces())
        yield f"{table.name}.md", [table.as_markdown().encode()]
        yield f"{table.name}.tex", [table.as_latex().encode()]
    for plot in (plot for section in sections for plot in section.plots):
        yield f"{plot.name}.png", [plot.png]
        yield f"{plot.name}.pdf", [plot.pdf]


def _remove_outdated(folder: Folder, written: set[str]) -> None:
    """Remove our files from an earlier suite. Any that the user put there stay."""
    names = folder.sizes("report").keys()
    ranked = [name.removesuffix("-ranking.tex") for name in names]
    custom_kinds = [kind for kind in ranked if {f"{kind}-ranking.md", f"{kind}-results.tex"} <= names]
    ours = (*(f"{kind}-" for kind in (*PROBLEMS, *custom_kinds)), "paper-", "failures.", IOHANALYZER)
    for name in names - written:
        if name.startswith(ours):
            folder.remove(f"report/{name}")


def write_report(
    sources: list[Stored], folder: Folder, baseline: str | None = None, part: Subset = WHOLE, iohanalyzer: bool = False
) -> str:
    """Write `report/` in the folder, and return the summary as plain text."""
    data = gather(sources, part)
    if baseline and baseline not in data.runs["label"].cat.categories:
        raise InputError(unknown("solver", baseline, data.runs["label"].cat.categories))
    sections = list(map(make_section, significances(data, baseline)))
    failures = failures_table(data)
    warnings = alarms(data)

    written = set()
    for name, pieces in _files(sections, failures):
        with folder.writing(f"report/{name}", durable=False) as file:
            file.writelines(pieces)
        written.add(name)
    if iohanalyzer:
        with folder.writing(f"report/{IOHANALYZER}", durable=False) as file:
            export_traces(data, file)
        written.add(IOHANALYZER)
    _remove_outdated(folder, written)

    text = summary(sections, failures, warnings)
    folder.write("report/index.html", page(data, sections, failures, warnings).encode(), durable=False)
    folder.write(BRIEF, json.dumps(brief(sections, warnings)).encode(), durable=False)
    folder.write("report/summary.txt", text.encode(), durable=False)  # last, as it marks the report as up to date
    return text
