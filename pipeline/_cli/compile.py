"""`pipeline compile`."""

import tempfile

import click

from pipeline._common.text import say
from solvers import InputError


@click.command("compile")
def compile_command() -> None:
    """Compile every built-in solver for every type of problem now, so that no later run waits for that.

    Run it when you build an image, or once on a cluster with a shared home folder. The code is kept in your cache
    folder, or in NUMBA_CACHE_DIR if that is set. It serves machines with the same processor and the same versions of
    this package, Python and Numba. Your own compiled functions are not included.
    """
    from solvers._kernels.cache import cache_root
    from solvers._runs.ahead import compile_steps
    from solvers._runs.first_calls import act_as_worker

    folder = cache_root()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"the compiled code cannot be kept in {folder}: {error.strerror}; set NUMBA_CACHE_DIR to another folder"
        ) from None
    act_as_worker()
    steps = compile_steps()
    for number, (name, step) in enumerate(steps.items(), 1):
        say(f"[{number}/{len(steps)}] {name}")
        step()
    say(f"The compiled code is in {folder}")
