"""A table, and its forms as plain text, Markdown, CSV and LaTeX."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import chain, islice
from typing import Any, Protocol

import pandas as pd

from pipeline._common.text import inert, one_line

MOST_ROWS = 10_000  # in every form but CSV
_LONGEST_TABULAR = 40
_ROWS_AT_ONCE = 5000
_LATEX = str.maketrans(
    {
        **{mark: "\\" + mark for mark in "&%$#_{}"},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    }
)


def latex(text: str) -> str:
    return text.translate(_LATEX)


def markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")


def _breakable(text: str) -> str:
    """Let LaTeX break a line after the marks in a label such as ga[population=100,flips=0]."""
    return re.sub(r"(?<=[,=/])(?=\S)|(?<=\{\[\})", r"\\allowbreak{}", text)


class Rows(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Sequence[Any]]: ...


@dataclass(frozen=True)
class FrameRows:
    """A DataFrame's rows, which become Python objects only a few at a time, after `prepare` if it is given."""

    frame: pd.DataFrame
    prepare: Callable[[pd.DataFrame], pd.DataFrame] | None = None

    def __len__(self) -> int:
        return len(self.frame)

    def __iter__(self) -> Iterator[Sequence[Any]]:
        for start in range(0, len(self.frame), _ROWS_AT_ONCE):
            piece = self.frame.iloc[start : start + _ROWS_AT_ONCE]
            if self.prepare:
                piece = self.prepare(piece)
            yield from zip(*(column.tolist() for _, column in piece.items()), strict=True)


def _is_missing(value: Any) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value))


def shown(value: Any, spec: str) -> str:
    if _is_missing(value):
        return "-"
    if isinstance(value, str):
        return one_line(value)
    if spec != "exact":
        return format(value, spec)
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def _in_csv(value: Any) -> Any:
    if isinstance(value, int):
        return value
    if isinstance(value, str):
        return inert(value)
    return "" if _is_missing(value) else shown(value, "exact")


@dataclass
class ReportTable:
    """`columns` maps each title to a format: "" for text, "exact" for numbers in full, or a format spec."""

    name: str
    title: str
    columns: dict[str, str]
    rows: Rows
    note: str = ""
    best: set[tuple[int, int]] = field(default_factory=set)  # (row, column)
    wrapped: dict[str, float] = field(default_factory=dict)  # columns of long text, with their shares of a line
    stacks_titles: bool = False  # whether LaTeX gives the title of a column of numbers two lines, to save width
    warnings: list[str] = field(default_factory=list)  # printed below the table in Markdown and LaTeX

    @cached_property
    def cells(self) -> list[list[str]]:
        specs = list(self.columns.values())
        rows = islice(self.rows, MOST_ROWS)
        return [[shown(value, spec) for value, spec in zip(row, specs, strict=True)] for row in rows]

    @property
    def full_note(self) -> str:
        if len(self.cells) == len(self.rows):
            return self.note
        return f"The first {len(self.cells):,} of {len(self.rows):,} rows; {self.name}.csv has all. {self.note}".strip()

    def _marked(self, escape: Callable[[str], str], bold: str) -> Iterable[list[str]]:
        plain = [bool(spec) for spec in self.columns.values()]
        for r, row in enumerate(self.cells):
            texts = [cell if plain[c] else escape(cell) for c, cell in enumerate(row)]
            yield [bold.replace("@", text) if (r, c) in self.best else text for c, text in enumerate(texts)]

    def as_text(self) -> str:
        lines = [list(self.columns), *self.cells]
        widths = [max(len(line[c]) for line in lines) for c in range(len(self.columns))]
        sides = [str.rjust if spec else str.ljust for spec in self.columns.values()]
        body = (
            "  ".join(side(cell, width) for cell, side, width in zip(line, sides, widths, strict=True))
            for line in lines
        )
        return "\n".join([self.title, *map(str.rstrip, body)])

    def _markdown_of(self, lines: list[list[str]]) -> str:
        """Return the title, the lines, which are already escaped, the note and the warnings."""
        parts = [f"**{markdown(self.title)}**", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
        if self.full_note:
            parts.append(markdown(self.full_note))
        parts += [f"**Warning.** {markdown(one_line(warning))}" for warning in self.warnings]
        return "\n\n".join(parts) + "\n"

    def _latex_warnings(self) -> list[str]:
        """Return paragraphs and not comments, so that a warning cannot reach print unseen."""
        opening = r"\par\smallskip{\footnotesize\raggedright\noindent\textbf{Warning.} "
        return [rf"{opening}{latex(one_line(warning))}\par}}" for warning in self.warnings]

    def _latex_title(self, title: str) -> str:
        first, _, rest = latex(title).partition(" ")
        return (
            rf"\shortstack[r]{{{first}\\\strut {rest}}}"
            if rest and self.stacks_titles and self.columns[title]
            else latex(title)
        )

    def _latex_row(self, cells: list[str]) -> str:
        boxed = (
            rf"\parbox[t]{{{self.wrapped[title]}\linewidth}}{{\raggedright\strut {_breakable(cell)}\strut}}"
            if title in self.wrapped
            else cell
            for title, cell in zip(self.columns, cells, strict=True)
        )
        return " & ".join(boxed) + r" \\"

    def as_markdown(self) -> str:
        rule = ["---:" if spec else "---" for spec in self.columns.values()]
        lines = [list(map(markdown, self.columns)), rule, *self._marked(markdown, "**@**")]
        return self._markdown_of(lines)

    def csv_pieces(self) -> Iterator[str]:
        """Numbers keep all their digits here."""
        rows = chain([list(self.columns)], self.rows)
        while piece := list(islice(rows, _ROWS_AT_ONCE)):
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(map(_in_csv, row) for row in piece)
            yield text.getvalue()

    def as_latex(self) -> str:
        if len(self.rows) > _LONGEST_TABULAR:
            kind = "longtable"
            packages = "booktabs,longtable"
            rule = r"\midrule \endhead"
        else:
            kind = "tabular"
            packages = "booktabs"
            rule = r"\midrule"
        lines = [f"% {one_line(self.title)}. Needs \\usepackage{{{packages}}}"]
        if self.full_note:
            lines.append(f"% {one_line(self.full_note)}")
        lines += [
            rf"\begin{{{kind}}}{{{''.join('r' if spec else 'l' for spec in self.columns.values())}}}",
            r"\toprule",
            " & ".join(map(self._latex_title, self.columns)) + r" \\",
            rule,
            *map(self._latex_row, self._marked(latex, r"\textbf{@}")),
            r"\bottomrule",
            rf"\end{{{kind}}}",
            *self._latex_warnings(),
        ]
        return "\n".join(lines) + "\n"
