"""A Python that has already imported everything, since starting processes is most of what a small run costs.

`python warm.py FOLDER` serves on a socket there, and writes FOLDER/python. That acts as the interpreter: it
hands its arguments, streams, folder, environment and process group to a fork of the server. Snakemake and the
jobs run as they are, each in a process of its own. A test that needs to know which process is which, or
that sets limits or looks at imports, uses the real interpreter.
"""

import atexit
import fcntl
import gc
import importlib
import io
import marshal
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import chdir, redirect_stderr, suppress
from pathlib import Path

MOST_STREAMS = 64
# These bring scikit-learn and xarray, which would make every fork slower.
SELDOM_NEEDED = ("__main__", "estimators", "solver.plain", "read.r_")
CLIENT = """#!{python} -IS
import _socket, _struct, marshal, os, sys
if sys.argv[1] == "-IS":  # such a script imports nothing, and is quicker by itself
    os.execv({python!r}, [{python!r}, *sys.argv[1:]])
streams = [number for number in range({most_streams}) if os.path.exists(f"/dev/fd/{{number}}")]
link = _socket.socket(_socket.AF_UNIX)
link.connect({address!r})
link.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, _struct.pack(f"{{len(streams)}}i", *streams))])
link.sendall(marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ), os.getpgrp(), streams)))
link.shutdown(_socket.SHUT_WR)
os._exit((link.recv(1) or [99])[0])
"""


def preload():
    import snakemake.cli

    import anchorrep
    from anchorrep.report.figures import style
    from anchorrep.solver.kernels.compile import ensure_compiled

    for module in pkgutil.walk_packages(anchorrep.__path__, "anchorrep."):
        if not any(part in module.name for part in SELDOM_NEEDED):
            importlib.import_module(module.name)
    snakemake.cli.get_argument_parser()
    importlib.import_module("snakemake.workflow")
    ensure_compiled()
    with style.house_style():
        figure, (axes,) = style.new_figure(1)
        axes.set_title("loads the fonts")
    for kind in ("png", "pdf"):
        figure.encode(kind, 50)
    for name in ("requests", "smart_open", "encodings.ascii", "xlsxwriter"):
        importlib.import_module(name)
    rehearse()
    with anchorrep.helpers.blas.one_thread():
        pass


def rehearse():
    """Do once what each fork would: the libraries' late imports, and the compiling of their patterns."""
    from anchorrep import analyse
    from anchorrep.read.config_file import read_config
    from anchorrep.simulate import simulate_study

    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stderr(io.StringIO()):
        config = simulate_study(".", tissues=2, samples=30, genes=50, anchors=2)
        analyse(None, cores=1, **read_config(config) | {"targets": 2, "gamma": {"points": 2}})


def interpret(words):
    flag, target, *rest = words[words[0] == "-P" :] if words[0].startswith("-") else [words[0], *words]
    sys.argv = [flag, *rest]
    try:
        if flag == "-m":
            runpy.run_module(target, run_name="__main__", alter_sys=True)
        elif flag != "-c":
            runpy.run_path(target, run_name="__main__")
        else:
            exec(target, {"__name__": "__main__"})
    except SystemExit as stop:
        if not isinstance(stop.code, str):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1
    return 0


def out_of_the_way(descriptor):
    """Move it above the numbers that the client's streams have."""
    moved = fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, MOST_STREAMS)
    os.close(descriptor)
    return moved


def answer(link):
    code = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        link = socket.socket(fileno=out_of_the_way(link.detach()))
        streams = [out_of_the_way(stream) for stream in socket.recv_fds(link, 1, MOST_STREAMS)[1]]
        words, folder, environment, group, numbers = marshal.loads(link.makefile("rb").read())
        for stream, number in zip(streams, numbers, strict=True):
            os.dup2(stream, number)
            os.close(stream)
        os.setpgid(0, group)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        code = interpret(words)
    except BaseException:
        traceback.print_exc()
    finally:
        atexit._run_exitfuncs()
        sys.stdout.flush()
        link.sendall(bytes([code]))
        os._exit(0)


def reap(number, frame):
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG) != (0, 0):
            pass


def serve(folder):
    preload()
    client = folder / "python"
    address = str(folder / "socket")
    client.write_text(CLIENT.format(python=sys.executable, address=address, most_streams=MOST_STREAMS))
    client.chmod(0o755)
    sys.executable = str(client)
    signal.signal(signal.SIGCHLD, reap)  # and not ignored, so that `time` counts the forks
    gc.freeze()
    with socket.create_server(address, family=socket.AF_UNIX) as server:
        print("ready", flush=True)
        # The tests hold our standard input, so we end with them.
        while server in select.select([server, sys.stdin], [], [])[0]:
            with server.accept()[0] as link:
                if not os.fork():
                    answer(link)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
