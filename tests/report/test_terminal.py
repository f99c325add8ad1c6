import io
import json
import sys

import pytest
from rich.console import Console

from pipeline._report.output.terminal import show

ON_A_TERMINAL = [sys.executable, "-c", "import pty, sys; pty.spawn(sys.argv[1:])"]


def test_a_terminal_gets_the_ranking_the_verdict_and_the_path_within_its_width(real):
    shown = real.run("run", "s", "--out", "out", wrapper=ON_A_TERMINAL, env={"COLUMNS": "80", "TERM": "dumb"}).stdout
    assert all(text in shown for text in ("mean rank", "is best by mean rank", "out/report/index.html"))
    assert len(shown.splitlines()) < 25 and max(map(len, shown.splitlines())) <= 80


def test_a_pipe_gets_every_result(real):
    assert real.printed == (real / "out/report/summary.txt").read_text()
    assert real.printed.count("proved by exact") == 240


@pytest.mark.parametrize("width", [40, 60, 200])
def test_any_width_keeps_the_mean_gaps_whole(real, width):
    brief, text = json.loads((real / "out/report/brief.json").read_text()), io.StringIO()
    show(brief, Console(file=text, width=width))
    assert max(map(len, text.getvalue().splitlines())) <= width
    assert all(row[2] in text.getvalue() for row in brief["answers"][0]["rows"])
