import os
from unittest.mock import patch

import pytest
from hypothesis import settings

from solvers._runs.first_calls import act_as_worker
from tests.support import FONTS, KERNELS, Folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")

# The tests start Python hundreds of times, in many homes. All share one cache of bytecode, kernels and fonts.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.update(NUMBA_CACHE_DIR=KERNELS, MPLCONFIGDIR=FONTS)
act_as_worker()  # Whatever the cache holds, this process tests compiled code.


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory):
    """Makes a folder for a fixture that several tests share."""
    return lambda name: Folder(tmp_path_factory.mktemp(name))


@pytest.fixture(scope="module")
def without_plots():
    """Drawing takes most of a small suite's time. This leaves it out of the reports that this process writes."""
    from pipeline._report.plots.canvas import Plot

    with patch("pipeline._report.section.draw", lambda *_: [Plot("blank", "", b"", b"")]):
        yield
