"""Downloading one file, from a host that may limit its rate or drop a connection."""

from contextlib import suppress
from pathlib import Path
from time import sleep

import pooch
import requests
from urllib3.exceptions import InvalidHeader, MaxRetryError
from urllib3.util import Retry

from pipeline._common.text import say
from solvers import InputError

_PAUSES = (1, 2, 4, 8, 16, 32)  # These are the seconds before each new attempt.
_LONGEST_PAUSE = 300
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


def _asked_pause(error: OSError) -> float | None:
    """Return the host's Retry-After, which is seconds or a date."""
    response = getattr(error, "response", None)
    if response is not None and (header := response.headers.get("Retry-After")):
        with suppress(InvalidHeader):
            return Retry().parse_retry_after(header)
    return None


def _passing_cause(error: OSError) -> str | None:
    """Return what went wrong, if another attempt may go better."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        if status in _PASSING_STATUSES or (status == 403 and _asked_pause(error) is not None):
            return f"the host answered {status} {error.response.reason}"
    elif error.args and isinstance(error.args[0], MaxRetryError):
        return None  # No connection was made: the address is wrong, or there is no network.
    elif isinstance(error, requests.ConnectionError | requests.Timeout | requests.exceptions.ChunkedEncodingError):
        return "the connection was lost"
    return None


def download(url: str, digest: str, target: Path) -> None:
    """The file appears only if it is whole and has this SHA-256."""
    pooch.get_logger().setLevel("WARNING")
    for pause in (*_PAUSES, None):
        try:
            pooch.retrieve(url, f"sha256:{digest}", target.name, target.parent)
            return
        except OSError as error:
            cause = _passing_cause(error)
            asked = _asked_pause(error) or 0
            if cause is None:
                raise InputError(f"{url} could not be downloaded to {target.parent}: {error}") from None
        except ValueError as error:
            raise InputError(f"{url} was not kept: {error}") from None
        if pause is None or asked > _LONGEST_PAUSE:
            when = f"and asks for a pause of {asked:.0f} s" if pause else f"on each of {len(_PAUSES) + 1} attempts"
            raise InputError(
                f"{url} could not be downloaded: {cause} {when}. Fetch again later; what has arrived is kept"
            )
        say(f"{target.name}: {cause}; trying again in {max(pause, asked):.0f} s")
        sleep(max(pause, asked))
