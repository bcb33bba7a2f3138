"""A Python that has already imported everything, since starting processes is most of what a small run costs.

`python warm.py FOLDER` serves on a socket there, and writes FOLDER/python. That acts as the interpreter: it
hands its arguments, streams, folder, environment and process group to a fork of the server. Snakemake and the
jobs run as they are, each in a process of its own. A test that needs to know which process is which, or
that sets limits or looks at imports, uses the real interpreter.
"""

import atexit
import gc
import importlib
import marshal
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import traceback
from pathlib import Path

CLIENT = """#!{python} -IS
import _socket, array, marshal, os, sys
link = _socket.socket(_socket.AF_UNIX)
link.connect({address!r})
link.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, array.array("i", [0, 1, 2]))])
link.sendall(marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ), os.getpgrp())))
link.shutdown(_socket.SHUT_WR)
os._exit((link.recv(1) or [99])[0])
"""


def preload():
    import snakemake.cli

    import anchorrep
    from anchorrep.report.figures import style
    from anchorrep.solver.kernels.compile import ensure_compiled

    for module in pkgutil.walk_packages(anchorrep.__path__, "anchorrep."):
        if "__main__" not in module.name and "estimators" not in module.name:
            importlib.import_module(module.name)
    snakemake.cli.get_argument_parser()
    for name in ("api", "workflow", "scheduling.milp"):
        importlib.import_module(f"snakemake.{name}")
    ensure_compiled()
    # Embedding TrueType fonts is half of what a report costs. tests/report does it; these runs need not.
    style._SETTINGS["pdf.fonttype"] = 3
    with style.house_style():
        figure, (axes,) = style.new_figure(1)
        axes.set_title("loads the fonts")
    for kind in ("png", "pdf"):
        figure.encode(kind, 50)
    for name in ("requests", "smart_open", "pyarrow.pandas_compat", "encodings.ascii", "xlsxwriter"):
        importlib.import_module(name)
    with anchorrep.helpers.blas.one_thread():
        pass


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


def answer(link):
    code = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, stream in enumerate(socket.recv_fds(link, 1, 3)[1]):
            os.dup2(stream, number)
            os.close(stream)
        words, folder, environment, group = marshal.loads(link.makefile("rb").read())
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


def serve(folder):
    preload()
    client = folder / "python"
    client.write_text(CLIENT.format(python=sys.executable, address=str(folder / "socket")))
    client.chmod(0o755)
    sys.executable = str(client)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    gc.freeze()
    with socket.create_server(str(folder / "socket"), family=socket.AF_UNIX) as server:
        print("ready", flush=True)
        # The tests hold our standard input, so we end with them.
        while server in select.select([server, sys.stdin], [], [])[0]:
            with server.accept()[0] as link:
                if not os.fork():
                    answer(link)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
