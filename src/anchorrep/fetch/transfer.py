"""Copy one URL to a file, through a busy server and a connection that breaks."""

import json
import math
import re
import ssl
from contextlib import suppress
from dataclasses import asdict, dataclass
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, InvalidURL
from pathlib import Path
from time import sleep, time
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import progress, say

_PAUSES = (1, 2, 4, 8)  # seconds, between attempts that get no further
_LONGEST_PAUSE = 600
_TIMEOUT_SECONDS = 60
_MEGABYTE = 10**6
# 202 comes from an archive that is still getting the file ready.
_BUSY = {202, 408, 425, 429, 500, 502, 503, 504}


class _Setback(Exception):
    """A fault that may pass. `pause` is how many seconds the server asks us to wait."""

    def __init__(self, reason: str, pause: float = 0) -> None:
        super().__init__(reason)
        self.pause = pause


@dataclass(frozen=True)
class _Version:
    """What a server says of its file. Two pieces are joined only if it said the same of both."""

    url: str
    size: int | None
    tag: str | None  # its ETag, or else its time of change


class Partial:
    """The bytes that have come so far, and beside them a note of what they are the start of."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._note = path.with_suffix(".json")
        self.version: _Version | None = None
        with suppress(OSError, ValueError, TypeError):
            self.version = _Version(**json.loads(self._note.read_bytes()))

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    @property
    def can_resume(self) -> bool:
        """Whether a later run can carry on from it."""
        return self._note.exists() and self.size > 0

    def size_from(self, url: str) -> int:
        """How many of the bytes came from this URL: all or none."""
        return self.size if self.version and self.version.url == url else 0

    def restart(self, version: _Version | None = None) -> None:
        """Drop what has come, to receive this version of the file from its start."""
        self._note.unlink(missing_ok=True)
        self.path.write_bytes(b"")
        self.version = version
        # Days later, the same size alone is too little to show that the file is the same.
        if version and version.tag:
            self._note.write_text(json.dumps(asdict(version)))

    def remove(self) -> None:
        self._note.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)


def transfer(url: str, partial: Partial) -> None:
    """Complete `partial`, or raise the last reason why not. A fault of the disk is raised as it is."""
    say(f"downloading {url}")
    n_failures = 0  # since an attempt last got further
    furthest = 0
    while True:
        try:
            return _attempt(url, partial)
        except _Setback as setback:
            if partial.size_from(url) > furthest:
                n_failures, furthest = 0, partial.size
            if n_failures == len(_PAUSES):
                raise AnchorrepError(f"{setback}.") from None
            if setback.pause > _LONGEST_PAUSE:
                raise AnchorrepError(
                    f"{setback}, and asks us to wait {setback.pause / 60:.0f} minutes."
                ) from None
            pause = max(_PAUSES[n_failures], math.ceil(setback.pause))
            n_failures += 1
            say(f"{setback}; trying again in {pause} s")
            sleep(pause)


def _attempt(url: str, partial: Partial) -> None:
    """Ask once for what `partial` lacks, and receive it."""
    start = partial.size_from(url)
    with _request(url, start) as response:
        tag = response.headers["ETag"] or response.headers["Last-Modified"]
        if response.status == 200:
            partial.restart(_Version(url, response.length, tag))
            return _receive(response, partial, response.length)
        byte_range = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", response.headers["Content-Range"] or "")
        if byte_range:
            first, size = map(int, byte_range.groups())
            if first == start and _Version(url, size, tag) == partial.version:
                say(f"carrying on after {start:,} bytes")
                return _receive(response, partial, size)
    # The file has changed, or the server cannot give the rest of it.
    partial.restart()
    _attempt(url, partial)


def _request(url: str, start: int) -> HTTPResponse:
    """The server's answer: the whole file, or its word on the bytes from `start`."""
    try:
        request = Request(url, headers={"Range": f"bytes={start}-"} if start else {})
        response = urlopen(request, timeout=_TIMEOUT_SECONDS)
    except HTTPError as error:
        response = error
    except (OSError, HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        if isinstance(error, ValueError | InvalidURL) or isinstance(reason, ssl.SSLCertVerificationError):
            raise AnchorrepError(f"{reason}.") from None
        raise _Setback(str(reason)) from None
    if response.status == 200 or (start and response.status in (206, 416)):
        return response
    response.close()
    answer = f"the server answered {response.status} {response.reason}"
    if response.status in _BUSY:
        raise _Setback(answer, _seconds_to_wait(response.headers["Retry-After"] or ""))
    if start:  # it may refuse only ranges
        return _request(url, 0)
    raise AnchorrepError(f"{answer}.")


def _seconds_to_wait(retry_after: str) -> float:
    """What a Retry-After header asks for. It holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return int(retry_after)
    try:
        return parsedate_to_datetime(retry_after).timestamp() - time()
    except ValueError:
        return 0


def _receive(response: HTTPResponse, partial: Partial, size: int | None) -> None:
    """Append the response to `partial`, which must then have `size` bytes, if that is known."""
    start = partial.size
    shown = 0  # megabytes
    total = None if size is None else math.ceil((size - start) / _MEGABYTE)
    with partial.path.open("ab") as file, progress("downloading", total, "MB") as advance:
        while True:
            try:
                chunk = response.read1(_MEGABYTE)
            except (OSError, HTTPException) as error:
                raise _Setback(f"the transfer broke after {file.tell():,} bytes ({error})") from None
            if not chunk:
                break
            file.write(chunk)
            received = math.ceil((file.tell() - start) / _MEGABYTE)
            if received > shown:
                advance(received - shown)
                shown = received
    if size is not None and partial.size != size:
        raise _Setback(f"the transfer broke after {partial.size:,} of {size:,} bytes")
