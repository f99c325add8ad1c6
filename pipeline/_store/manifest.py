"""manifest.json holds the format's version, the resolved suite, and the software and machines that ran it."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pipeline._common.errors import StoreError
from pipeline._common.versions import versions
from pipeline._store.folder import Folder
from pipeline._store.schema import FORMAT_VERSION

if TYPE_CHECKING:
    from pipeline._suite.load import Suite

MANIFEST = "manifest.json"
Manifest = dict[str, Any]


class NewerFormatError(StoreError):
    """A later version of this program wrote the folder."""


def new_manifest(suite: "Suite", previous: Manifest) -> Manifest:
    """Describe the suite, and keep what the folder's previous manifest says of where its runs were done."""
    resolved = {
        "name": suite.name,
        "text": suite.place.text,
        "seed": suite.seed,
        "instances": {instance.name: key for key, instance in suite.instances.items()},
        "solvers": [asdict(contender) for contender in suite.contenders],
        "exact": asdict(suite.exact) if suite.exact else None,
        "report": suite.report,
    }
    # `derived` identifies the plan and the journal that runs.parquet was made from. It is null while a driver runs.
    content: Manifest = {"format_version": FORMAT_VERSION, "derived": None, "suite": resolved, "versions": versions()}
    content["plugin_versions"] = suite.plugin_versions
    kept = {"machines": previous.get("machines", {}), "packages": previous.get("packages", [])}
    return json.loads(json.dumps(content, default=str)) | kept


def write_manifest(folder: Folder, manifest: Manifest) -> None:
    folder.write(MANIFEST, json.dumps(manifest, indent=1).encode())


def read_manifest(folder: Folder) -> Manifest:
    try:
        manifest = json.loads(folder.read(MANIFEST))
        version = int(manifest["format_version"])
    except FileNotFoundError:
        raise StoreError(f"{folder} holds no results: it has no {MANIFEST}") from None
    except (ValueError, KeyError, TypeError):
        raise StoreError(f"{folder}/{MANIFEST} is damaged or not ours; `pipeline run` rewrites a damaged one") from None
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{folder} has results in format {version}, and this version reads up to {FORMAT_VERSION}; upgrade it"
        )
    return manifest
