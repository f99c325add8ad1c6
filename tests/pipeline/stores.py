"""Results folders made in this process, without the report."""

import pyarrow as pa

from pipeline._api.run import rounds
from pipeline._store.folder import Folder
from pipeline._store.schema import JOURNAL
from pipeline._store.stored import Stored
from pipeline._suite.load import load_suite

SUITE = {
    "repeats": 20,
    "budget": {"evaluations": 100},
    "instances": [{"generator": "pisinger", "n": 30, "count": 2}],
    "solvers": [{"name": "bpsog"}],
}


def fill(path, suite=SUITE):
    with rounds(Folder(path), in_process=True) as run_round:
        run_round(load_suite(suite))
    return Stored(path)


def part(*rows, schema=JOURNAL):
    return pa.Table.from_pylist([{"status": "ok", "finished": 0} | row for row in rows], schema)
