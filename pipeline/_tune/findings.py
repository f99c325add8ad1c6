"""The folder `tuning/`: a page, with each of its tables and plots as files."""

import base64
import re
from dataclasses import dataclass
from pathlib import Path

import jinja2

from pipeline._report import output
from pipeline._report.plots.canvas import Plot
from pipeline._report.plots.styles import styles
from pipeline._report.tables.table import ReportTable
from pipeline._store.folder import Folder
from pipeline._tune.design import Design
from pipeline._tune.plots import draw
from pipeline._tune.tables import choices_table, dependence_table, parameters_table, split_table, trials_table

PAGE = "tuning/index.html"
_OF_A_SOLVER = re.compile(r"\d+-[\w.-]+\.(csv|md|tex|png|pdf)")


@dataclass(frozen=True)
class _Section:
    label: str
    dependence: ReportTable
    trials: ReportTable
    plots: list[Plot]


def _sections(design: Design) -> list[_Section]:
    looks = styles(contender.label for contender in design.suite.contenders)
    sections = []
    for number, study in enumerate(design.studies, 1):
        label = study.base.label
        prefix = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', label)[:40].strip('-') or 'solver'}"
        tables = dependence_table(study, f"{prefix}-dependence"), trials_table(study, f"{prefix}-trials")
        sections.append(_Section(label, *tables, draw(study, looks[label], prefix)))
    return sections


def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader([Path(__file__).parent, Path(output.__file__).parent])
    pages = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    pages.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return pages.get_template("tuning.html")


def write_findings(design: Design, cautions: list[str], folder: Folder) -> str:
    """Return the leading tables as plain text."""
    leading = [choices_table(design), parameters_table(design)]
    split = split_table(design)
    sections = _sections(design)
    files = {}
    for table in [*leading, split, *(table for each in sections for table in (each.dependence, each.trials))]:
        files[f"{table.name}.csv"] = "".join(table.csv_pieces()).encode()
        files[f"{table.name}.md"] = table.as_markdown().encode()
        files[f"{table.name}.tex"] = table.as_latex().encode()
    for plot in (plot for section in sections for plot in section.plots):
        files[f"{plot.name}.png"] = plot.png
        files[f"{plot.name}.pdf"] = plot.pdf
    for name, content in files.items():
        folder.write(f"tuning/{name}", content, durable=False)
    for name in folder.sizes("tuning").keys() - files.keys():
        if _OF_A_SOLVER.fullmatch(name):
            folder.remove(f"tuning/{name}")

    page = _template().render(suite=design.suite, cautions=cautions, leading=leading, split=split, sections=sections)
    folder.write(PAGE, page.encode(), durable=False)
    return "\n\n".join(table.as_text() for table in leading) + "\n"
