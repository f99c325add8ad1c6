"""Named sets of instances: those that are built in, and public ones that `pipeline fetch` downloads."""

import hashlib
import os
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote

import platformdirs

from pipeline._common.datasets import DATASETS
from solvers import InputError
from solvers._common.errors import unknown

BUILT_IN = {"papers": "instances", "papers-extra": "extra"}  # Their folders are included.


@dataclass(frozen=True)
class Dataset:
    name: str
    description: str
    credit: str
    licence: str
    sources: list[dict]  # Each has a `url` and the `files` under it, with their SHA-256.

    @property
    def folder(self) -> Path:
        if self.name in BUILT_IN:
            return DATASETS / BUILT_IN[self.name]
        cache_folder = os.environ.get("KNAPSACK_DATA") or platformdirs.user_cache_path("knapsack-pipeline") / "datasets"
        return Path(cache_folder) / self.name

    def missing(self) -> list[tuple[str, str, str]]:
        """Return the name, address and hash of each file that is absent or altered."""
        return [
            (name, source["url"] + quote(name), digest)
            for source in self.sources
            for name, digest in source["files"].items()
            if not (path := self.folder / name).is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != digest
        ]

    def fetch(self, mirror: str | None = None) -> None:
        """Download what is missing. A mirror is an address with a folder for each set."""
        from pipeline._instances.downloads.transfer import download

        for name, url, digest in self.missing():
            url = f"{mirror.rstrip('/')}/{self.name}/{quote(name)}" if mirror else url
            download(url, digest, self.folder / name)


@cache
def datasets() -> dict[str, Dataset]:
    entries = tomllib.loads((DATASETS / "catalogue.toml").read_text(encoding="utf-8"))
    return {name: Dataset(name, **{"sources": [], **entry}) for name, entry in entries.items()}


def find_dataset(name: str) -> Dataset:
    if name not in datasets():
        raise InputError(unknown("dataset", name, datasets()))
    return datasets()[name]
