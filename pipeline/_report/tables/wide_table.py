"""A table with groups of columns and a foot, which LaTeX cuts into panels that each fit a page."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline._common.text import one_line
from pipeline._report.tables.table import ReportTable, latex, markdown

# Estimates for \footnotesize, in points. A panel that turns out wider than the line is shrunk to it.
_PAGE_WIDTH = 470
_LETTER = 4.3
_PADDING = 8
_ROWS_PER_PAGE = 40
_LATEX_MARKS = {"+": "$+$", "−": "$-$", "≈": r"$\approx$", "†": r"\dag"}


class WideCell(NamedTuple):
    text: str
    is_best: bool = False
    mark: str = ""


@dataclass(frozen=True)
class ColumnGroup:
    title: str
    columns: dict[str, list[WideCell]]
    foot: list[str]

    @property
    def width(self) -> float:
        letters = sum(
            max(len(title), *(len(entry.text) + 2 * len(entry.mark) for entry in entries))
            for title, entries in self.columns.items()
        )
        return _LETTER * max(letters, len(self.title), *map(len, self.foot)) + _PADDING * len(self.columns)


def _in_latex(entry: WideCell, room: int) -> str:
    text = rf"\textbf{{{latex(entry.text)}}}" if entry.is_best else latex(entry.text)
    if not room:
        return text
    marks = "".join(_LATEX_MARKS.get(mark, mark) for mark in entry.mark)
    return rf"{text}\makebox[{1.1 * room:g}em][r]{{{marks}}}"  # a box in every row keeps the digits aligned


def _in_markdown(entry: WideCell) -> str:
    text = f"**{markdown(entry.text)}**" if entry.is_best else markdown(entry.text)
    return f"{text} {markdown(entry.mark)}".strip()


def _evenly(count: int, parts: int) -> list[range]:
    return [range(math.ceil(count * part / parts), math.ceil(count * (part + 1) / parts)) for part in range(parts)]


@dataclass
class WideTable(ReportTable):
    """`columns` and `rows` are for CSV. The other forms show `groups`, of which the first names the rows."""

    groups: list[ColumnGroup] = field(default_factory=list)

    def lines(
        self, groups: list[ColumnGroup], rows: range, show: Callable[[WideCell, int], str]
    ) -> Iterator[list[str]]:
        columns = [entries[rows.start : rows.stop] for group in groups for entries in group.columns.values()]
        rooms = [max(len(entry.mark) for entry in entries) for entries in columns]
        for row in zip(*columns, strict=True):
            yield [show(entry, room) for entry, room in zip(row, rooms, strict=True)]

    def as_markdown(self) -> str:
        titles = [markdown(f"{group.title} {title}".strip()) for group in self.groups for title in group.columns]
        lines = [titles, ["---"] + ["---:"] * (len(titles) - 1)]
        lines += self.lines(self.groups, range(len(self.rows)), lambda entry, _: _in_markdown(entry))
        for row in range(len(self.groups[0].foot)):
            spans = ([markdown(group.foot[row])] + [""] * (len(group.columns) - 1) for group in self.groups)
            lines.append([text for span in spans for text in span])
        return self._markdown_of(lines)

    def _panels(self) -> list[list[ColumnGroup]]:
        """Return as few panels as fit the page's width, of similar sizes. Each begins with the first group."""
        stub, *groups = self.groups
        widths = [group.width for group in groups]
        room = max(_PAGE_WIDTH - stub.width, *widths)
        for count in range(1, len(groups) + 1):
            parts = _evenly(len(groups), count)
            if all(sum(widths[place] for place in part) <= room for part in parts):
                break
        return [[stub, *(groups[place] for place in part)] for part in parts]

    def _tabular(self, groups: list[ColumnGroup], rows: range) -> Iterator[str]:
        def spanning(texts: list[str]) -> str:
            sides = ["l"] + ["c"] * (len(groups) - 1)
            spans = zip(groups, sides, texts, strict=True)
            return " & ".join(rf"\multicolumn{{{len(g.columns)}}}{{{side}}}{{{latex(t)}}}" for g, side, t in spans)

        titles = [latex(title) for group in groups for title in group.columns]
        yield r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
        yield rf"\begin{{tabular}}{{l{'r' * (len(titles) - 1)}}}"
        yield r"\toprule"
        yield spanning([group.title for group in groups]) + r" \\"
        last = len(groups[0].columns)
        for group in groups[1:]:
            yield rf"\cmidrule(lr){{{last + 1}-{last + len(group.columns)}}}"
            last += len(group.columns)
        yield " & ".join([titles[0], *(rf"\multicolumn{{1}}{{c}}{{{title}}}" for title in titles[1:])]) + r" \\"
        yield r"\midrule"
        yield from (" & ".join(line) + r" \\" for line in self.lines(groups, rows, _in_latex))
        if rows.stop == len(self.rows) and groups[0].foot:
            yield r"\midrule"
            for row in range(len(groups[0].foot)):
                yield spanning([group.foot[row] for group in groups]) + r" \\"
        yield r"\bottomrule"
        yield r"\end{tabular}}\par\medskip"

    def as_latex(self) -> str:
        note = latex(one_line(self.note))
        for mark, command in _LATEX_MARKS.items():
            note = note.replace(mark, f"{{{command}}}")
        lines = [
            f"% {one_line(self.title)}. Needs \\usepackage{{booktabs,graphicx}}",
            r"\par\smallskip\begingroup\footnotesize\setlength{\tabcolsep}{4pt}",
        ]
        for panel in self._panels():
            for rows in _evenly(len(self.rows), math.ceil(len(self.rows) / _ROWS_PER_PAGE)):
                lines += self._tabular(panel, rows)
        return "\n".join([*lines, rf"\noindent {note}\par", r"\endgroup", *self._latex_warnings()]) + "\n"
