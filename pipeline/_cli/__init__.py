"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import os
import signal
import sys
import warnings

import click

from pipeline._cli.bundle import bundle
from pipeline._cli.compile import compile_command
from pipeline._cli.discover import fetch, generate, init, list_command
from pipeline._cli.inspection import replay, status, verify
from pipeline._cli.reporting import report
from pipeline._cli.run import run
from pipeline._cli.slurm import slurm
from pipeline._cli.solve import solve
from pipeline._cli.tune import tune
from pipeline._common.text import say
from solvers import InputError, InputWarning


@click.group(
    commands=[
        run,
        slurm,
        tune,
        solve,
        report,
        status,
        verify,
        replay,
        bundle,
        list_command,
        generate,
        fetch,
        init,
        compile_command,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="knapsack-pipeline")
def pipeline() -> None:
    """Solve knapsack problems, one or in bulk. Start with `pipeline run suite`.

    Exit status: 0 done; 1 some runs or checks failed, or no selection meets the rules; 2 bad input, an unusable folder
    or cluster, or a fault of the machine; 130 interrupted.
    """


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # a scheduler's time limit is handled like Ctrl-C
        signal.signal(number, signal.default_int_handler)
    warnings.simplefilter("ignore", InputWarning)  # The commands print the same facts in their own form.
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit(pipeline(standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(2)
    except InputError as error:
        say(f"error: {error}")
        sys.exit(2)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(130)
    except BrokenPipeError:
        os._exit(0)
