"""`pipeline compile`. The kernels come from the cache that all tests share, so this adds little compiling."""

import subprocess
import sys

from click.testing import CliRunner

from pipeline._cli import pipeline
from solvers import InputError

PROGRAM = """
import importlib, pathlib, solvers
from pipeline._cli import pipeline
from tests.exact.helpers import kernels_in

pipeline(["compile"], standalone_mode=False)
root = pathlib.Path(solvers.__file__).parent
for file in sorted(root.glob("_*/**/[a-z]*.py")):
    module = importlib.import_module(".".join(file.relative_to(root.parent).with_suffix("").parts))
    for name, kernel in kernels_in(module).items():
        if not kernel.signatures:
            print(module.__name__, name)
"""


def test_it_reaches_every_kernel():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert "The compiled code is in" in done.stderr


def test_a_cache_that_cannot_be_written_is_an_error(tmp_path):
    (tmp_path / "file").touch()
    result = CliRunner().invoke(pipeline, ["compile"], env={"NUMBA_CACHE_DIR": str(tmp_path / "file" / "kernels")})
    assert isinstance(result.exception, InputError)
    assert "set NUMBA_CACHE_DIR" in str(result.exception)
