import io
import re
from types import SimpleNamespace

from anchorrep.helpers.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_log_gets_plain_lines_whose_time_left_leaves_out_the_start_up(monkeypatch):
    clock = iter([0, 30, 35, 40, 50])
    monkeypatch.setattr("anchorrep.helpers.progress.time", SimpleNamespace(monotonic=lambda: next(clock)))
    with progress("fitting", 9, "targets", log := io.StringIO()) as advance:
        for amount in (1, 1, 1, 6):
            advance(amount)
    assert log.getvalue().splitlines() == [
        "fitting: 0/9 targets",
        "fitting: 1/9 targets, 00:30 elapsed",
        "fitting: 3/9 targets, 00:40 elapsed, 00:30 left",
        "fitting: 9/9 targets, 00:50 elapsed",
    ]


def test_a_terminal_gets_a_bar():
    with progress("fitting", 4, "targets", terminal := Terminal()) as advance:
        advance(4)
    assert re.search(r"\rfitting: 100%\|.+\| 4/4", terminal.getvalue())
