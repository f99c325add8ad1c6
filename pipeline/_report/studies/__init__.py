"""Tables in the shape of each paper's, with its published figures beside the measured ones.

The published figures are those stored with the results, so a folder may lack some: their tables are then left out.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from pipeline._report.data.comparison import Comparison
from pipeline._report.studies import bpsog, chu_beasley, dee, dkp, gdee, vrea
from pipeline._report.studies.common import Published
from pipeline._report.tables.table import ReportTable


class PaperStudy(NamedTuple):
    tables: Callable[[Comparison, Published], list[ReportTable]]
    problem: str
    needed: set[str]  # the labels that it looks for


STUDIES = {
    "gdee": PaperStudy(gdee.tables, "kp01", {"gdee"}),
    "dee": PaperStudy(dee.tables, "kp01", {"dee"}),
    "dkp": PaperStudy(dkp.tables, "dkp", {"oe-dkp", "ne-dkp", "poly-dkp", "app2-dkp"}),
    "bpsog": PaperStudy(bpsog.tables, "kp01", {"bpsog"}),
    "vrea": PaperStudy(vrea.tables, "kp01", {"vrea"}),
    "chu-beasley": PaperStudy(chu_beasley.tables, "mkp", set()),
}


def study_tables(comparison: Comparison, settings: dict[str, Any]) -> list[ReportTable]:
    if not settings.get("study"):
        return []
    study = STUDIES[settings["study"]]
    if study.problem != comparison.kind or not study.needed <= set(comparison.listed):
        return []
    return study.tables(comparison, settings["published"])
