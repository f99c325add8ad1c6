"""The report as one self-contained HTML page, and its short form for a notebook."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from pipeline._report.cautions import alarms, cautions
from pipeline._report.data.gather import ReportData
from pipeline._report.statistics.significance import Significance
from pipeline._report.tables.summaries import ranking_table
from pipeline._report.tables.table import ReportTable
from pipeline._report.verdict import verdict

if TYPE_CHECKING:
    from pipeline._report.section import ReportSection


def _template(name: str) -> jinja2.Template:
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
    pages.filters["base64"] = lambda content: base64.b64encode(content).decode()
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return pages.get_template(name)


def page(data: ReportData, sections: "list[ReportSection]", failures: ReportTable, warnings: list[str]) -> str:
    from pipeline._report.output.explorer import explorer_data  # a notebook should not wait for Matplotlib

    return _template("page.html").render(
        manifests=[results.manifest for results in data.sources],
        part=data.part,
        sections=sections,
        explorers=[explorer_data(section.comparison, section.curves) for section in sections],
        failures=failures,
        warnings=warnings,
    )


def notebook_view(data: ReportData, problems: list[Significance]) -> str:
    answers = [(verdict(each), cautions(each.comparison), ranking_table(each.comparison)) for each in problems]
    return _template("notebook.html").render(data=data, answers=answers, warnings=alarms(data))
