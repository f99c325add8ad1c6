"""Reading instances, with the format detected from the content."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_HALF_EVEN
from pathlib import Path
from typing import Any

import numpy as np

from pipeline._instances.describe import warnings_about
from pipeline._instances.formats.labelled import LABELLED_FORMATS
from pipeline._instances.formats.lines import split_lines
from pipeline._instances.formats.pabulib import PABULIB, read_pabulib
from pipeline._instances.formats.plain import read_plain
from pipeline._instances.formats.unbounded import PYASUKP, read_pyasukp
from pipeline._instances.generators import PISINGER_CLASSES
from pipeline._instances.instance import Instance
from pipeline._instances.knapsacks import for_largest_knapsack, with_knapsacks
from pipeline._instances.marks import given_capacity
from pipeline._instances.options import FLAGS, ReadOptions, how_to_set
from pipeline._instances.reading import CapacitySource, Reading
from pipeline._instances.rules import with_rules
from pipeline._instances.tables.grids import Grid
from pipeline._instances.tables.read import read_table
from pipeline._instances.tables.sources.delimited import from_text
from pipeline._instances.tables.sources.frames import from_frame, from_parquet
from pipeline._instances.tables.sources.json_text import JSON, parse_json
from pipeline._instances.tables.sources.objects import from_object
from pipeline._instances.tables.sources.workbooks import from_workbook
from pipeline._instances.text import decode, read_bytes
from solvers import DiscountedKnapsack, InputError, InputWarning, Knapsack
from solvers._common.digits import Digits
from solvers._common.errors import unknown
from solvers._common.numbers import Integers, Scaled, scale_digits, unscale
from solvers._problems.rules.wording import UNLIMITED_WORD, means_count

_SUFFIXES = re.compile(r"\.(txt|csv|tsv|kp|dat|in|ukp|jsonl?|xls[xm]|parquet|pb)$", re.IGNORECASE)
_FENCED = re.compile(r"```\w*\n")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "it is an old .xls workbook, or has a password; save it as .xlsx or CSV",
    b"\x1f\x8b": "it is compressed; unpack it first",
    b"%PDF": "it is a PDF file; save the table as .xlsx or CSV",
}


def read(source: Any, **options: Any) -> list[Instance]:
    """Read the instances in a file or in Python data.

    An `InputWarning` names each row that is left out, and each unused column that looks like a rule.

    Args:
        source: A path, a DataFrame, a Series of amounts, a list of records or a mapping of columns.
        **options: The reading flags of `pipeline solve`, with `_` for `-`: `capacity`, `profit`, `weight`, `limit`,
            `skip_rows` and so on.

    Returns:
        The instances. A table gives a list of one.

    Raises:
        InputError: The input is wrong, or can be read in two ways. The message names the option that settles it.

    Example:
        >>> import pipeline, solvers
        >>> table = {"name": ["tea", "bun", "jam"], "value": [1, 2, 9], "cost": [3, 2, 4]}
        >>> (instance,) = pipeline.read(table, capacity=6)
        >>> instance.labels_of(solvers.solve(instance))
        ['bun', 'jam']
    """
    chosen = ReadOptions.of(options)
    if isinstance(source, str | os.PathLike):
        instances = read_file(Path(source), chosen)
    else:
        chosen = for_largest_knapsack(chosen)
        instances = _finished(_within_memory(lambda: _read_object(source, chosen)), chosen, is_text=False)
    for message in dict.fromkeys(message for instance in instances for message in _warnings(instance)):
        warnings.warn(message, InputWarning, stacklevel=2)
    return instances


def _warnings(instance: Instance) -> list[str]:
    notes = [note for note in instance.notes if note != instance.problem.rounding]  # `solve` warns of rounding.
    found = [*notes, *(warnings_about(instance.reading) if instance.reading else ())]
    if instance.source:
        return [f"{instance.source}: {message}" for message in found]
    if instance.positions:
        found.append("`selected` does not count the source's rows here; `instance.positions_of(solution)` does")
    return found


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    """Return the instances in a file. What the user should know is in their notes, and no warning is raised."""
    try:
        instances = _within_memory(lambda: _detect_and_read(path, for_largest_knapsack(options)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return [replace(each, source=str(path), family=_family(each, path)) for each in instances]


def _unused_options(reading: Reading, options: ReadOptions, is_text: bool) -> list[str]:
    """Return a note for each option that does not apply. One that was meant to change the problem is an error."""
    kinds = {
        "table": reading.table is not None,
        "text": is_text,
        "delimited text": reading.table is not None and bool(reading.table.grid.delimiter),
    }
    notes = []
    for option in options.given:
        flag = FLAGS[option]
        if flag.only_for and not kinds.get(flag.only_for, flag.only_for == reading.format):
            cause = f"{how_to_set(option)} does not apply to the format {reading.format!r}"
            if flag.is_essential or (option == "profit" and means_count(options.profit, ())):
                raise InputError(f"{cause}; if the file is a table, use {how_to_set('format', 'table')}")
            notes.append(f"{cause}, and is not used")
    return notes


def _finished(instances: list[Instance], options: ReadOptions, is_text: bool) -> list[Instance]:
    """Add the user's knapsacks, the notes on unused options (once for the source), and those on rounding."""
    instances = [with_knapsacks(each, options, CapacitySource("option", "--knapsack")) for each in instances]
    if instances and (first := instances[0]).reading:
        instances = [
            replace(first, notes=(*first.notes, *_unused_options(first.reading, options, is_text))),
            *instances[1:],
        ]
    return [
        replace(each, notes=(*each.notes, each.problem.rounding)) if each.problem.rounding else each
        for each in instances
    ]


def _within_memory(reader: Callable[[], list[Instance]]) -> list[Instance]:
    try:
        return reader()
    except MemoryError:
        pass  # Leaving the handler frees what was read so far.
    except ImportError as error:
        if "failed to map segment" not in str(error):  # There was no room for a library.
            raise
    raise InputError("there is not enough memory to read it; allow more, or keep only the columns that are needed")


def _read_object(source: Any, options: ReadOptions) -> list[Instance]:
    is_frame = hasattr(source, "iloc")
    grids = [from_frame(source)] if is_frame else from_object(source, "Python data", options)
    return [_by_source_rows(each, source.index if is_frame else None) for each in _read_tables(grids, "items", options)]


def _by_source_rows(instance: Instance, index: Sequence[Any] | None) -> Instance:
    """Count the positions among all rows of Python data, totals included, so that they lead back to those rows."""
    assert instance.reading is not None and instance.reading.table is not None
    table = instance.reading.table
    if not table.grid.is_from_columns:
        return instance
    rows = (table.items if instance.positions is None else table.items[list(instance.positions)]) - 1
    positions = None if np.array_equal(rows, np.arange(len(rows))) else tuple(rows.tolist())
    return replace(instance, positions=positions, reading=replace(instance.reading, index=index))


def _read_grid(grid: Grid, name: str, options: ReadOptions) -> Instance:
    if grid.knapsacks is None:
        return read_table(grid, name, options)
    field, capacities = grid.knapsacks
    options = for_largest_knapsack(replace(options, knapsack=capacities))
    return with_knapsacks(read_table(grid, name, options), options, CapacitySource("field", field))


def _read_tables(grids: list[Grid], name: str, options: ReadOptions) -> list[Instance]:
    instances = []
    for serial, grid in enumerate(grids, 1):
        try:
            instances.append(_read_grid(grid, f"{name}#{serial}" if len(grids) > 1 else name, options))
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
        return _finished(_read_tables([from_workbook(data, options)], name, options), options, is_text=False)
    if data.startswith(b"PAR1"):
        return _finished(_read_tables([from_parquet(data)], name, options), options, is_text=False)
    for signature, cause in _UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(cause)

    text, guessed = decode(data, options.encoding)
    del data
    if _FENCED.match(text) and text.rstrip().endswith("\n```"):  # It was copied from a chat or a README.
        text = text[text.index("\n") : text.rindex("```")]
    kind = _format_of(text, options)
    if kind == "table" or (instances := _read_text(kind, text, path, name, options)) is None:
        grid = from_text(text, options)
        del text  # A large table needs the memory.
        instances = [read_table(grid, name, options)]
    if guessed and kind not in LABELLED_FORMATS:
        note = f"it is not UTF-8, and was read as {guessed}; if names look wrong, use --encoding"
        instances = [replace(each, notes=(*each.notes, note)) for each in instances]
    return _finished(instances, options, is_text=True)


def _format_of(text: str, options: ReadOptions) -> str:
    """Return the name of a text's format. A text that is called "plain" here may still turn out to be a table."""
    opening = text[:10_000]
    in_full = [name for name, each in LABELLED_FORMATS.items() if each.needs_whole_text]
    signatures = {name: each.opens_so for name, each in LABELLED_FORMATS.items()}
    signatures |= {"pyasukp": PYASUKP.search, "json": JSON.match, "pabulib": PABULIB.match}
    kind = options.format
    if kind is None:
        return next(
            (name for name, opens_so in signatures.items() if opens_so(text if name in in_full else opening)),
            "table" if options.delimiter else "plain",
        )
    if kind not in (names := [*signatures, "plain", "table"]):
        raise InputError(unknown("format", kind, names))
    may_be_forced = kind not in signatures or (kind in LABELLED_FORMATS and not LABELLED_FORMATS[kind].has_signature)
    if not split_lines(opening) or not (may_be_forced or signatures[kind](opening)):
        raise InputError(f"it does not begin as the format {kind!r} does; leave out {how_to_set('format')}")
    return kind


def _read_text(kind: str, text: str, path: Path, name: str, options: ReadOptions) -> list[Instance] | None:
    """Return None if the text is a table."""
    if kind == "json":
        return _read_tables(from_object(parse_json(text), "JSON", options), name, options)
    if kind == "plain":
        if plain := read_plain(text, path, name, options):
            return [_plain_with_options(plain, options, text[:10_000])]
        if options.format:
            raise InputError(f"it is not a plain file of numbers; for a table, use {how_to_set('format', 'table')}")
        return None
    if options.titles:
        raise InputError(
            f"its format ({kind}) says which number is which, so the order does not apply; "
            f"if it has another format, say so with {how_to_set('format', 'plain or table')}"
        )
    if kind == "pabulib":
        return [read_pabulib(text, name, options)]
    if kind == "pyasukp":
        instances: Iterable[Instance] = [read_pyasukp(text, name, options)]
        options = replace(options, quantity=UNLIMITED_WORD) if options.quantity is None else options
    else:
        instances = LABELLED_FORMATS[kind].read(text, name, options)
        if LABELLED_FORMATS[kind].gives_tables:
            return list(instances)
    return [with_rules(_with_capacity(each, options, set()), options) for each in instances]


def _check_assumed_order(instance: Instance) -> None:
    """The usual order is not assumed where no item fits under it and some item fits under the other."""
    problem = instance.problem
    if instance.reading and instance.reading.order_assumed and isinstance(problem, Knapsack) and problem.size:
        lightest = unscale(problem.weights.min(), problem.weight_decimals)
        if lightest > problem.stated_capacity >= unscale(problem.profits.min(), problem.profit_decimals):
            ids = "id," if instance.reading.format == "Jooken" else ""
            raise InputError(
                "no item fits if the profit comes before the weight, which is the usual order. If the weight comes "
                f"first, use {how_to_set('order', f'{ids}weight,profit')}, and otherwise --order {ids}profit,weight"
            )


def _plain_with_options(plain: Instance, options: ReadOptions, opening: str) -> Instance:
    table = plain.reading.table if plain.reading else None
    if table is None or not options.has_rules:
        marks = {","} if re.search(r"(?m)^[^#\n]*\d,\d\d?\b", opening) else set()
        plain = _with_capacity(plain, options, marks)
        _check_assumed_order(plain)
        return with_rules(plain, options)
    # It was read as a table, with the rules but with its own capacity.
    if options.capacity is None:
        return plain
    return read_table(table.grid, plain.name, replace(options, order=table.added_titles))


def _with_capacity(instance: Instance, options: ReadOptions, marks: set[str]) -> Instance:
    """Return a benchmark instance under another capacity, for which its stated optimum no longer holds."""
    problem = instance.problem
    reading = instance.reading
    if options.capacity is None or reading is None or reading.capacity == CapacitySource("option"):
        return instance
    assert isinstance(problem, Knapsack | DiscountedKnapsack)

    capacity = given_capacity(options.capacity, options.decimal, marks)
    if problem.has_stand_ins and capacity > problem.stated_capacity:
        raise InputError("its numbers have too many decimals to be scaled for a larger capacity; change it in the file")

    def column(values: Integers, decimals: int, name: str, rounding: str) -> Scaled:
        return scale_digits(Digits(values, np.full(len(values), decimals, np.int16)), name, rounding)

    changed = type(problem)(
        column(problem.profits, problem.profit_decimals, "profit", ROUND_HALF_EVEN),
        column(problem.weights, problem.weight_decimals, "weight", ROUND_CEILING),
        capacity,
    )
    changed.rounding = problem.rounding
    if problem.has_stand_ins:
        changed.has_stand_ins = True
    return replace(instance, problem=changed, optimum=None, reading=replace(reading, capacity=CapacitySource("option")))


def _family(instance: Instance, path: Path) -> str:
    numbered = re.match(r"knapPI_(\d+)_", instance.name)
    by_class = PISINGER_CLASSES.get(int(numbered[1])) if numbered else None
    return instance.family or by_class or path.resolve().parent.name
