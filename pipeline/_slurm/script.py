"""The text of a job's script."""

import math
import shlex
from pathlib import Path

from pipeline._common.text import one_line
from pipeline._slurm.commands import write_time
from pipeline._slurm.sizing import Size
from solvers import InputError


def _directive(words: list[str]) -> str:
    for word in words:
        if one_line(word) != word or "\\" in word:
            raise InputError(f"Slurm cannot take {word!r}: it has a backslash or a control character")
    return f"#SBATCH {shlex.join(words)}"


def job_script(name: str, size: Size, logs: Path, options: list[str], command: list[str]) -> str:
    """Of two values for an option `sbatch` takes the later, so `options` win over ours."""
    ours = [
        f"--job-name={name}",
        f"--nodes={size.nodes}",
        "--ntasks-per-node=1",
        f"--cpus-per-task={size.cores}",
        f"--time={write_time(size.seconds)}",
        f"--output={str(logs).replace('%', '%%')}/%j.log",
        "--open-mode=append",
        "--requeue",
    ]
    if size.memory and not any(word.startswith("--mem-per-") for word in options):  # it takes only one of the two
        ours.insert(4, f"--mem={math.ceil(size.memory / 2**20)}M")
    directives = [_directive([option]) for option in ours]
    if options:
        directives.append(_directive(options))
    return "\n".join(["#!/bin/sh", *directives, f"cd {shlex.quote(str(Path.cwd()))} && exec {shlex.join(command)}", ""])
