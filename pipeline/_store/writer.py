"""The driver's side of a results folder."""

import hashlib
from typing import Any

from pipeline._common.errors import StoreError
from pipeline._plan.columns import Plan
from pipeline._plan.identity import canonical
from pipeline._store.checkpoint import Checkpoint
from pipeline._store.derive import recover, write_derived
from pipeline._store.folder import Folder
from pipeline._store.instances import INSTANCES, stated_optimum, write_instances
from pipeline._store.journal import Journal
from pipeline._store.manifest import (
    MANIFEST,
    Manifest,
    NewerFormatError,
    new_manifest,
    read_manifest,
    write_manifest,
)
from pipeline._store.optima import Optimum, gather_optima
from pipeline._store.plans import PLANNED, plan_table, write_plan
from pipeline._suite.load import Suite

_OUR_FILES = ("runs.parquet", "traces.parquet", PLANNED, INSTANCES)


def previous_manifest(folder: Folder) -> Manifest:
    """Return the folder's manifest, which is empty if the folder is new or the manifest is damaged.

    A folder in which someone else's files have our names is refused.
    """
    try:
        return read_manifest(folder)
    except NewerFormatError:
        raise
    except StoreError:
        taken = [name for name in (MANIFEST, *_OUR_FILES, "report") if folder.exists(name)]
        if taken and not folder.sizes("journal"):
            raise StoreError(f"{folder} is not a results folder but has a {taken[0]}; choose another --out") from None
        return {}


def repaired_journal(folder: Folder, notes: list[str]) -> Journal:
    """Open and repair the journal, and add each repair to `notes`. The caller must hold the folder's lock."""
    folder.remove_drafts()
    journal = Journal(folder)
    recovered = recover(folder, journal)
    journal.set_damaged_aside()
    notes += [
        f"{folder}/journal/{name} is damaged and was renamed to *.damaged; its runs are recovered or done again"
        for name in journal.damaged
    ]
    if recovered:
        notes.append(f"{recovered:,} run(s) missing from the journal were recovered from runs.parquet")
    return journal


class Writer:
    """A writer keeps the files of a folder in step with a suite. Its owner must hold the folder's lock."""

    def __init__(self, journal: Journal, suite: Suite, plan: Plan) -> None:
        self._folder = journal.folder
        self._suite = suite
        self._plan = plan_table(plan, suite)
        self._previous = previous_manifest(self._folder)
        self._manifest = new_manifest(suite, self._previous)
        self.journal = journal
        self.checkpoint = Checkpoint(journal)

    def _checksum(self, name: str) -> str:
        digest = hashlib.sha256()
        with self._folder.open(name) as file:
            while block := file.read(2**22):
                digest.update(block)
        return digest.hexdigest()

    def _digest(self) -> str:
        sources = [
            (each.family, each.source, str(each.optimum), each.item_names) for each in self._suite.instances.values()
        ]
        files = {name: self._checksum(name) for name in _OUR_FILES if self._folder.exists(name)}
        described = canonical([self._manifest["suite"], self._manifest["versions"], sources, self.journal.parts, files])
        return hashlib.sha256(described.encode()).hexdigest()[:24]

    @property
    def is_current(self) -> bool:
        """Whether the derived files already show this suite and this journal."""
        return self._previous.get("derived") == self._digest()

    def _write_instances(self) -> None:
        known = {
            key: Optimum.of(key, stated_optimum(instance), instance.problem.minimizes)
            for key, instance in self._suite.instances.items()
        }
        optima = gather_optima(known, self._plan, self.journal, self._manifest["suite"]["solvers"])
        write_instances(self._folder, self._suite.instances, optima, self._suite.report.get("best_known", []))

    def begin(self) -> None:
        """Describe the suite, so that the folder can be read while it runs or after a kill."""
        write_manifest(self._folder, self._manifest)
        write_plan(self._folder, self._plan)
        self._write_instances()

    def note_machine(self, node: str, facts: dict[str, Any]) -> None:
        """Record a node that does runs. Its packages join those of all the nodes and times before."""
        machine = dict(facts)
        known = self._manifest["packages"]
        packages = sorted({*known, *machine.pop("packages", "").split()})
        if node not in self._manifest["machines"] or packages != known:
            self._manifest["machines"].setdefault(node, machine)
            self._manifest["packages"] = packages
            write_manifest(self._folder, self._manifest)

    def derive(self) -> None:
        self.checkpoint.save()
        write_derived(self._folder, self._plan, self.journal)
        self._write_instances()
        write_manifest(self._folder, self._manifest | {"derived": self._digest()})
