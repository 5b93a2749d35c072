"""Download one file, trying again after the faults that pass."""

from time import sleep

import requests
from urllib3.exceptions import MaxRetryError

_WAITS = (1, 2, 4)  # seconds before each further try
_LONGEST_WAIT = 30
_TIMEOUTS = (5, 30)  # seconds to connect, and between bytes


class DownloadError(Exception):
    """The message says why."""


class _PassingError(DownloadError):
    def __init__(self, message: str, retry_after: str = "") -> None:
        super().__init__(message)
        self.wait = min(int(retry_after), _LONGEST_WAIT) if retry_after.isdecimal() else 0


def download(url: str, size: int) -> bytes:
    """The content at ``url``, which should have ``size`` bytes."""
    for wait in _WAITS:
        try:
            return _get(url, size)
        except _PassingError as error:
            sleep(max(wait, error.wait))
    return _get(url, size)


def _get(url: str, size: int) -> bytes:
    try:
        reply = requests.get(url, timeout=_TIMEOUTS)
    except requests.exceptions.SSLError as error:
        raise DownloadError("the server's certificate is not trusted here") from error
    except requests.RequestException as error:
        if error.args and isinstance(error.args[0], MaxRetryError):  # no connection was made
            raise DownloadError("the server could not be reached") from error
        raise _PassingError("the transfer broke off") from error
    status = f"the server answered HTTP {reply.status_code} {reply.reason}"
    if reply.status_code == requests.codes.too_many_requests or reply.status_code >= 500:
        raise _PassingError(status, reply.headers.get("Retry-After", ""))
    if not reply.ok:
        raise DownloadError(status)
    if len(reply.content) < size:
        raise _PassingError("the transfer broke off")
    return reply.content
