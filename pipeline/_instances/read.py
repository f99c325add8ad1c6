"""Reading instances, with the format detected from the content."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_HALF_EVEN
from pathlib import Path
from typing import Any

import numpy as np

from pipeline._instances.formats.labelled import labelled_format
from pipeline._instances.formats.pabulib import PABULIB, read_pabulib
from pipeline._instances.formats.plain import read_plain
from pipeline._instances.formats.unbounded import PYASUKP, read_pyasukp
from pipeline._instances.generators import PISINGER_CLASSES
from pipeline._instances.instance import Instance
from pipeline._instances.marks import given_capacity
from pipeline._instances.options import ReadOptions
from pipeline._instances.reading import CapacitySource
from pipeline._instances.rules import with_rules
from pipeline._instances.tables.grids import Grid
from pipeline._instances.tables.read import read_table
from pipeline._instances.tables.sources.delimited import from_text
from pipeline._instances.tables.sources.frames import from_frame, from_parquet
from pipeline._instances.tables.sources.json_text import JSON, parse_json
from pipeline._instances.tables.sources.objects import from_object
from pipeline._instances.tables.sources.workbooks import from_workbook
from pipeline._instances.text import decode, read_bytes
from solvers import DiscountedKnapsack, InputError, Knapsack
from solvers._common.digits import Digits
from solvers._common.numbers import Integers, Scaled, scale_digits
from solvers._problems.rules.wording import UNLIMITED_WORD

_SUFFIXES = re.compile(r"\.(txt|csv|tsv|kp|dat|in|ukp|jsonl?|xls[xm]|parquet|pb)$", re.IGNORECASE)
_FENCED = re.compile(r"```\w*\n")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "it is an old .xls workbook, or has a password; save it as .xlsx or CSV",
    b"\x1f\x8b": "it is compressed; unpack it first",
    b"%PDF": "it is a PDF file; save the table as .xlsx or CSV",
}


def read(source: Any, **options: Any) -> list[Instance]:
    """The instances in a file, or the one in a DataFrame, a list of records or a mapping of columns.

    The options are those of `pipeline solve`: `capacity`, `profit`, `weight`, `limit`, `per` and so on.
    """
    chosen = ReadOptions.of(options)
    if isinstance(source, str | os.PathLike):
        return read_file(Path(source), chosen)
    return [_with_rounding_note(each) for each in _within_memory(lambda: _read_object(source, chosen))]


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    try:
        instances = _within_memory(lambda: _detect_and_read(path, options))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [_with_rounding_note(replace(each, source=str(path), family=_family(each, path))) for each in instances]


def _within_memory(reader: Callable[[], list[Instance]]) -> list[Instance]:
    try:
        return reader()
    except MemoryError:
        pass  # leaving the handler frees what was read so far
    except ImportError as error:
        if "failed to map segment" not in str(error):  # there was no room for a library
            raise
    raise InputError("there is not enough memory to read it; allow more, or keep only the columns that are needed")


def _read_object(source: Any, options: ReadOptions) -> list[Instance]:
    grids = [from_frame(source)] if hasattr(source, "iloc") else from_object(source, "Python data", options)
    return _read_tables(grids, "items", options)


def _read_tables(grids: list[Grid], name: str, options: ReadOptions) -> list[Instance]:
    instances = []
    for serial, grid in enumerate(grids, 1):
        try:
            instances.append(read_table(grid, f"{name}#{serial}" if len(grids) > 1 else name, options))
        except InputError as error:
            if grid.sheet:
                raise InputError(f"sheet {grid.sheet!r}: {error}") from None
            if len(grids) > 1:
                raise InputError(f"instance {serial}: {error}") from None
            raise
    return instances


def _detect_and_read(path: Path, options: ReadOptions) -> list[Instance]:
    data = read_bytes(path)
    name = _SUFFIXES.sub("", path.name)
    if data.startswith(b"PK\x03\x04"):
        return _read_tables([from_workbook(data, options)], name, options)
    if data.startswith(b"PAR1"):
        return _read_tables([from_parquet(data)], name, options)
    for signature, cause in _UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(cause)

    text, guessed = decode(data, options.encoding)
    del data
    if _FENCED.match(text) and text.rstrip().endswith("\n```"):  # as copied from a chat or a README
        text = text[text.index("\n") : text.rindex("```")]
    opening = text[:10_000]
    if reader := labelled_format(opening):
        _refuse_order(options)
        return [with_rules(_with_capacity(each, options, set()), options) for each in reader(text, name, options)]
    if PYASUKP.search(opening):
        _refuse_order(options)
        unbounded = replace(options, quantity=UNLIMITED_WORD) if options.quantity is None else options
        return [with_rules(_with_capacity(read_pyasukp(text, name, options), options, set()), unbounded)]
    if JSON.match(opening):
        return _read_tables(from_object(parse_json(text), "JSON", options), name, options)
    if PABULIB.match(opening):
        _refuse_order(options)
        instance = read_pabulib(text, name, options)
    elif plain := read_plain(text, path, name, options):
        return [_plain_with_options(plain, options, opening)]
    else:
        grid = from_text(text, options)
        del text
        instance = read_table(grid, name, options)
    note = f"it is not UTF-8, and was read as {guessed}; if names look wrong, use --encoding"
    return [replace(instance, notes=(*instance.notes, note)) if guessed else instance]


def _plain_with_options(plain: Instance, options: ReadOptions, opening: str) -> Instance:
    table = plain.reading.table if plain.reading else None
    if table is None or not options.has_rules:
        marks = {","} if re.search(r"(?m)^[^#\n]*\d,\d\d?\b", opening) else set()
        return with_rules(_with_capacity(plain, options, marks), options)
    # It was read as a table, with the rules but with its own capacity.
    if options.capacity is None:
        return plain
    return read_table(table.grid, plain.name, replace(options, order=table.added_titles))


def _refuse_order(options: ReadOptions) -> None:
    if options.titles:
        raise InputError("its format says which number is which, so the order does not apply")


def _with_capacity(instance: Instance, options: ReadOptions, marks: set[str]) -> Instance:
    """A benchmark instance under another capacity, for which its stated optimum no longer holds."""
    problem, reading = instance.problem, instance.reading
    if options.capacity is None or reading is None or reading.capacity == CapacitySource("option"):
        return instance
    assert isinstance(problem, Knapsack | DiscountedKnapsack)

    def column(values: Integers, decimals: int, name: str, rounding: str) -> Scaled:
        return scale_digits(Digits(values, np.full(len(values), decimals, np.int16)), name, rounding)

    changed = type(problem)(
        column(problem.profits, problem.profit_decimals, "profit", ROUND_HALF_EVEN),
        column(problem.weights, problem.weight_decimals, "weight", ROUND_CEILING),
        given_capacity(options.capacity, options.decimal, marks),
    )
    changed.rounding = problem.rounding
    return replace(instance, problem=changed, optimum=None, reading=replace(reading, capacity=CapacitySource("option")))


def _with_rounding_note(instance: Instance) -> Instance:
    rounding = instance.problem.rounding
    return replace(instance, notes=(*instance.notes, rounding)) if rounding else instance


def _family(instance: Instance, path: Path) -> str:
    numbered = re.match(r"knapPI_(\d+)_", instance.name)
    by_class = PISINGER_CLASSES.get(int(numbered[1])) if numbered else None
    return instance.family or by_class or path.resolve().parent.name
