"""Plug-ins' versions in a folder that began when a plug-in's version was the hash of its text.

There, each plug-in keeps the version under which its code was first stored, so that those runs still count.
"""

import hashlib
from dataclasses import replace
from typing import Any

from pipeline._plugins.origin import MAIN_FILE, version_of
from pipeline._plugins.syntax import code_digest
from pipeline._suite.load import Suite

_KEY = "plugin_versions"  # in the manifest; null in any other folder


def _known_versions(manifest: dict[str, Any]) -> dict[str, str] | None:
    """Return the version that the folder has for each plug-in, by the hash of its code."""
    if not manifest:
        return None
    if _KEY in manifest:
        return manifest[_KEY]
    plugins = [each for each in manifest["suite"]["solvers"] if each["origin"]["file"]]
    return {version_of({MAIN_FILE: code_digest(each["origin"]["source"])}): each["version"] for each in plugins}


def as_stored(suite: Suite, manifest: dict[str, Any]) -> Suite:
    """Return the suite with the versions that the folder of this manifest uses."""
    known = _known_versions(manifest)
    if known is None:
        return suite
    known = dict(known)
    contenders = []
    for contender in suite.contenders:
        # The text's hash left helpers out, so for a plug-in with any it does not say which code made the runs.
        if list(contender.digests) == [MAIN_FILE]:
            by_text = hashlib.sha256(contender.origin.source.encode()).hexdigest()
            contender = replace(contender, version=known.setdefault(contender.version, by_text))
        contenders.append(contender)
    return replace(suite, contenders=contenders, plugin_versions=known)
