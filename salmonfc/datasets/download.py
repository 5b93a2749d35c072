"""Download one file, trying again after the faults that pass."""

import os
import ssl
from pathlib import Path

import requests
import truststore
import urllib3
from urllib3 import exceptions

_LONGEST_WAIT = 120  # seconds
_BROKEN_OFF = (exceptions.ProtocolError, exceptions.ReadTimeoutError, exceptions.SSLError)
_UNTRUSTED = (
    "the server's certificate is not trusted here. If your network has a certificate of its own, "
    "install it on this computer, or set REQUESTS_CA_BUNDLE to its file"
)


class DownloadError(Exception):
    """The message says why."""


class _Retry(urllib3.Retry):
    """Waits as long as the server asks, or else gives up: asking sooner is no use."""

    def parse_retry_after(self, retry_after: str) -> float:
        try:
            seconds = super().parse_retry_after(retry_after)
        except exceptions.InvalidHeader:
            return 0
        if seconds > _LONGEST_WAIT:
            raise DownloadError(f"the server is busy, and asks for {seconds / 60:.0f} minutes")
        return seconds


def download(url: str) -> bytes:
    """The content at ``url``."""
    passing = (429, *range(500, 600))
    retry = _Retry(
        connect=0,
        other=0,
        read=3,
        status=3,
        status_forcelist=passing,
        backoff_factor=1,
        raise_on_status=False,
    )
    try:
        with _connections(url) as pool:
            reply = pool.request(
                "GET", url, retries=retry, timeout=urllib3.Timeout(connect=5, read=30)
            )
    except exceptions.HTTPError as error:
        cause = getattr(error, "reason", error)
        cause = getattr(cause, "original_error", cause)  # what went wrong with a proxy
        if any(isinstance(part, ssl.SSLCertVerificationError) for part in cause.args):
            raise DownloadError(_UNTRUSTED) from error
        if isinstance(cause, _BROKEN_OFF):
            raise DownloadError("the transfer broke off") from error
        raise DownloadError("the server could not be reached") from error
    if reply.status != 200:
        raise DownloadError(f"the server answered HTTP {reply.status} {reply.reason}")
    return reply.data


def _connections(url: str) -> urllib3.PoolManager:
    """Through the system's proxy, trusting its certificates as well as Requests' own."""
    trusted = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    bundle = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE")
    bundle = bundle or requests.utils.DEFAULT_CA_BUNDLE_PATH
    try:
        trusted.load_verify_locations(**{"capath" if Path(bundle).is_dir() else "cafile": bundle})
    except OSError as error:
        raise DownloadError(f"{bundle} holds no certificate. Check REQUESTS_CA_BUNDLE") from error
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    if not proxy:
        return urllib3.PoolManager(ssl_context=trusted)
    proxy = requests.utils.prepend_scheme_if_needed(proxy, "http")
    return requests.adapters.HTTPAdapter().proxy_manager_for(proxy, ssl_context=trusted)
