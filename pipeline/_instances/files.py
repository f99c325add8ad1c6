"""The instance files that a path, folder or glob stands for."""

import glob
import os
from fnmatch import fnmatch
from pathlib import Path

from pipeline._instances.formats.burkardt import BURKARDT
from solvers import InputError

# What benchmark collections and projects keep beside their instances.
_NOT_INSTANCES = (
    *(".*", "~$*", "*~", "readme*", "licen[sc]e*", "optima*.csv", "*_times.csv", "thumbs.db", "desktop.ini"),
    *(f"*.{suffix}" for suffix in ("md", "out", "solu", "toml", "py", "pyc", "pdf", "png", "html", "log")),
)


def _is_instance(path: Path) -> bool:
    part = BURKARDT.fullmatch(path.name)
    if part and part[2] != "c" and path.with_name(f"{part[1]}_c.txt").exists():
        return False
    return not any(fnmatch(path.name.lower(), pattern) for pattern in _NOT_INSTANCES)


def files_in(folder: Path) -> list[Path]:
    found = []
    for parent, folders, names in os.walk(folder):
        if "manifest.json" in names and "journal" in folders:  # This is a folder of our own results.
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        found += [path for name in sorted(names) if _is_instance(path := Path(parent, name))]
    return found


def find_files(pattern: str, base: Path) -> list[Path]:
    pattern = os.path.expanduser(pattern)  # noqa: PTH111
    if "\\" in pattern and not (base / pattern).exists():
        pattern = pattern.replace("\\", "/")
    path = base / pattern
    if path.is_file():
        return [path]
    globbed = glob.iglob(pattern, root_dir=base, recursive=True)  # noqa: PTH207 (Path.glob rejects absolute patterns)
    matches = [path] if path.exists() else sorted(base / match for match in globbed)
    found = [f for match in matches for f in (files_in(match) if match.is_dir() else filter(_is_instance, [match]))]
    if not found:
        raise InputError(f"{path} holds no instance files" if matches else f"no such file or folder: {path}")
    return list(dict.fromkeys(found))
