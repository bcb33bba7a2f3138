import io
import re

from anchorrep.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def run(stream, **options):
    with progress("fitting Lung", 4, "targets", stream, **options) as advance:
        advance(1)
        advance(3)
    return stream.getvalue()


def test_a_log_gets_plain_lines_with_the_time_left():
    lines = run(io.StringIO(), interval=0).split("\n")
    assert re.fullmatch(r"fitting Lung: 1/4 targets, \d\d:\d\d elapsed, \d\d:\d\d left", lines[1])
    assert lines[2].startswith("fitting Lung: 4/4 targets")


def test_a_terminal_gets_a_bar():
    assert re.search(r"\rfitting Lung: 100%\|.+\| 4/4", run(Terminal()))
