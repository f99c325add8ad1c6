"""The short answer that a terminal gets. It is stored, so that showing it again needs no pandas."""

from typing import TypedDict

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pipeline._common.text import one_line

BRIEF = "report/brief.json"
# A narrow terminal loses these columns, in this order.
_DISPENSABLE = ["runs", "failed", "time s", "mean LP gap %", "success %", "evaluations"]
_MOST_WARNINGS = 5
_WIDEST_TEXT = 100


class RankingBrief(TypedDict):
    title: str
    columns: list[str]
    rows: list[list[str]]
    best: list[list[int]]  # row and column
    verdict: str
    notes: list[str]


class Brief(TypedDict):
    answers: list[RankingBrief]
    warnings: list[str]


def _ranking(answer: RankingBrief, width: int) -> Table:
    lines = [answer["columns"], *answer["rows"]]
    widths = {title: max(cell_len(line[c]) for line in lines) for c, title in enumerate(answer["columns"])}
    for title in _DISPENSABLE:
        if sum(widths.values()) + 2 * (len(widths) - 1) > width:
            widths.pop(title, None)
    kept = [answer["columns"].index(title) for title in widths]

    table = Table(box=None, pad_edge=False, header_style="underline")
    table.add_column(answer["columns"][0], overflow="fold")
    for column in kept[1:]:
        table.add_column(answer["columns"][column], justify="right", no_wrap=True)
    for r, row in enumerate(answer["rows"]):
        table.add_row(*(Text(row[c], style="bold" if [r, c] in answer["best"] else "") for c in kept))
    return table


def show(brief: Brief, console: Console) -> None:
    def paragraph(text: str, style: str = "") -> None:
        console.print(Text(one_line(text), style=style), width=min(console.width, _WIDEST_TEXT))

    for answer in brief["answers"]:
        console.print()
        paragraph(answer["title"], "bold")
        console.print(_ranking(answer, console.width))
        console.print()
        paragraph(answer["verdict"])
        for note in answer["notes"]:
            paragraph(note, "yellow")
    console.print()
    warnings = brief["warnings"]
    for warning in warnings[:_MOST_WARNINGS]:
        paragraph(warning, "bold red")
    if len(warnings) > _MOST_WARNINGS:
        paragraph(f"The report has {len(warnings) - _MOST_WARNINGS:,} more warnings.", "bold red")
