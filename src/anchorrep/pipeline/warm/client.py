"""Hand a job to the server, and end as it ends: `python client.py SOCKET COMMAND...`.

This runs once for every job, so it imports next to nothing, and nothing of anchorrep.
"""

import marshal
import os
import socket
import sys

STARTED = b"+"  # the server's first answer. Its second is the job's exit status, as one byte


def hand_over(address: str, command: list[str]) -> int | None:
    """Return the job's exit status, or None if the server did not start it."""
    request = marshal.dumps((command, os.getcwd(), dict(os.environ)))
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            socket.send_fds(connection, [b"."], [1, 2])  # our standard output and error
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
