"""A [[solvers]] section with a `command`."""

import hashlib
import shutil
from pathlib import Path

from pipeline._plugins.origin import Origin
from pipeline._suite.schema import SolverKeys
from solvers import InputError
from solvers._runs.registry import BUILT_IN


def find_program(keys: SolverKeys, folder: Path) -> tuple[Origin, str]:
    """A program's version is its arguments, with each file among them replaced by its content."""
    program, *arguments = keys.command or []
    if keys.name in BUILT_IN:
        raise InputError(f"{keys.name!r} is the name of a built-in solver; give the program another")
    if keys.folder:
        folder = folder / keys.folder
        if not folder.is_dir():
            raise InputError(f"the program's folder {folder} does not exist")
    found = shutil.which(str(folder / program)) or shutil.which(program)
    if found is None:
        raise InputError(f"the program {program!r} is not an executable file beside the suite or on the PATH")
    digest = hashlib.sha256(Path(found).read_bytes())
    for argument in arguments:
        is_file = len(argument) < 250 and "\0" not in argument and (folder / argument).is_file()
        digest.update(hashlib.sha256((folder / argument).read_bytes() if is_file else argument.encode()).digest())
    origin = Origin(keys.name, command=(found, *arguments), folder=str(folder), stochastic=bool(keys.stochastic))
    return origin, digest.hexdigest() + ("-stochastic" if origin.stochastic else "")
