import json
import warnings

import openpyxl
from click.testing import CliRunner

import pipeline
from pipeline._cli.solve import solve


def content(instance):
    problem = instance.problem
    return instance.item_names, problem.profits.tolist(), problem.weights.tolist(), problem.capacity


def numbers(instance):
    return content(instance)[1:]


def one(source, **options):
    with warnings.catch_warnings(action="ignore", category=pipeline.InputWarning):
        (instance,) = pipeline.read(source, **options)
    return instance


def rules(instance):
    return {part.title: part.rule for part in instance.reading.rules}


def shown(path, *flags):
    """What `pipeline solve` prints as its answer."""
    return CliRunner().invoke(solve, [str(path), *map(str, flags)], catch_exceptions=False).stdout


def answer(path, *flags):
    return json.loads(shown(path, "--json", *flags))


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book
