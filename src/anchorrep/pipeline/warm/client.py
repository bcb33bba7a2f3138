"""Hand a job to the server, and end as it ends: `python client.py SOCKET COMMAND...`.

This runs once for every job, so it imports next to nothing, and nothing of anchorrep.
"""

import _socket  # `socket` and its imports would take as long as the rest of this script
import marshal
import os
import struct
import sys

STARTED = b"+"  # the server's first answer. Its second is the job's exit status, as one byte


def hand_over(address: str, command: list[str]) -> int | None:
    """Return the job's exit status, or None if the server did not start it."""
    request = marshal.dumps((command, os.getcwd(), dict(os.environ)))
    streams = struct.pack("ii", 1, 2)  # our standard output and error
    connection = _socket.socket(_socket.AF_UNIX)  # which closes when we end, or become the job
    try:
        connection.connect(address)
        connection.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        connection.sendall(request)
        if connection.recv(1) != STARTED:
            return None
    except OSError:
        return None
    status = connection.recv(1)
    return status[0] if status else 1  # with no answer, the job was killed


def main() -> None:
    address, *command = sys.argv[1:]
    scheduler = os.getppid()
    try:
        status = hand_over(address, command)
    except (KeyboardInterrupt, OSError):
        status = 1
    if status is not None:
        sys.exit(status)
    if os.getppid() != scheduler:  # it was killed, and the next run may hold the results by now
        sys.exit(1)
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
