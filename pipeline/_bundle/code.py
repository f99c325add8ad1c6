"""The folder `code/` of a bundle: plug-ins, functions from memory and programs, as the runs had them."""

import json
import os
import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path, PurePath
from typing import Any

from pipeline._bundle.anonymous import last_name, texts_in_pickle, without_source_paths
from pipeline._plugins.origin import MAIN_FILE, Origin
from pipeline._plugins.own_code import digests_on_path, homes_on_path, read_source
from pipeline._plugins.syntax import imported_names
from pipeline._suite.contenders import file_argument, program_version


def _is_installed_program(program: Path, folder: Path) -> bool:
    """Return whether it belongs to the machine, as an interpreter does, and not to the experiment."""
    if (program.parent.parent / "pyvenv.cfg").exists():
        return True
    on_path = shutil.which(program.name) == str(program) or program.is_relative_to("/usr")
    return on_path and not program.is_relative_to(folder)


class BundledCode:
    """Each `add` method returns the origin that the bundle's results get in place of the stored one."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}  # by path in the bundle
        self.executables: set[str] = set()
        self.texts: dict[str, str] = {}  # what can be read in each file
        self.plugins: list[str] = []
        self.imports: set[str] = set()
        self.installed_programs: set[str] = set()
        self.warnings: list[str] = []

    def _place(self, files: dict[str, bytes]) -> str:
        """Put files that belong together in the first folder in which none has a different namesake."""
        for number in count(1):
            folder = "code" if number == 1 else f"code/{number}"
            if all(self.files.get(f"{folder}/{name}", content) == content for name, content in files.items()):
                break
        for name, content in files.items():
            self.files[f"{folder}/{name}"] = content
            self.texts[f"{folder}/{name}"] = content.decode(errors="replace")
        return folder

    def _modules_on_path(self, origin: Origin, digests: dict[str, str]) -> dict[str, str]:
        """Return the user's modules that are in a run's identity but were not stored, if they are unchanged."""
        found = {}
        for file in sorted(digests.keys() - {MAIN_FILE, *dict(origin.helpers)}):
            top = file.partition("/")[0].partition(".")[0]
            if origin.file and file.endswith(".py") and digests_on_path([top]).get(file) == digests[file]:
                found[file] = read_source(homes_on_path(top)[0].parent / file)
            elif " " not in file:  # The key with spaces stands for a pickled function itself.
                self.warnings.append(
                    f"The module {file}, which {origin.name} imports, is not in the bundle. Only plain Python that a "
                    "plug-in imports is included, and only if it is still on the path and unchanged."
                )
        return found

    def add_python(self, origin: Origin, digests: dict[str, str]) -> tuple[Origin, dict[str, Any]]:
        """Add a solver or a problem. Also return the keys that its section of the suite needs."""
        helpers = dict(origin.helpers) | self._modules_on_path(origin, digests)
        if origin.pickled:
            origin = replace(origin, pickled=without_source_paths(origin.pickled))
            name = f"{''.join(c if c.isalnum() else '-' for c in origin.name)}.pickled.json"
            content = {"python": origin.python, "pickled": origin.pickled, "digests": digests}
            path = f"{self._place({name: json.dumps(content).encode()})}/{name}"
            self.texts[path] = texts_in_pickle(origin.pickled)
            self.imports |= {word.partition(".")[0] for word in self.texts[path].split()}
            return origin, {"pickled": path}
        sources = {origin.file: origin.source} | helpers
        path = f"{self._place({file: text.encode() for file, text in sources.items()})}/{origin.file}"
        if path not in self.plugins:
            self.plugins.append(path)
        for file, text in sources.items():
            self.imports.update(imported_names(text, in_package="/" in file))
        return replace(origin, helpers=tuple(sorted(helpers.items()))), {}

    def add_program(self, origin: Origin, version: str) -> tuple[Origin, dict[str, Any]]:
        """Add a program and the files among its arguments. Also return the keys of its section of the suite."""
        home = Path(origin.folder)
        program = Path(origin.command[0])
        if not program.is_file() or program_version(origin) != version:
            self.warnings.append(f"The program of {origin.name}, or a file of its command, is gone or has changed.")
        files = {}
        command = []
        for place, word in enumerate(origin.command):
            path = file_argument(word, home)
            if place == 0 and _is_installed_program(program, home):
                self.installed_programs.add(program.name)
                path = None
            if path is None:
                command.append(last_name(word) if place == 0 else word)
                continue
            path = Path(os.path.normpath(path))
            name = path.relative_to(home) if path.is_relative_to(home) else PurePath(f"outside/{place}", path.name)
            files[name.as_posix()] = path.read_bytes()
            command.append(f"./{name.as_posix()}" if place == 0 else name.as_posix())
        folder = self._place(files) if files else "."
        if command[0].startswith("./"):
            self.executables.add(folder + command[0][1:])
        keys = {"command": command, "folder": folder, "stochastic": origin.stochastic}
        return replace(origin, command=tuple(command), folder=f"../{folder}"), keys
