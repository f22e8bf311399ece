"""Connect to a dask scheduler for the length of a command."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._core.errors import ImpulseError
from .._io.problems import cause
from .console import err

_CONNECT_SECONDS = 10


@contextmanager
def connected(address: str | None) -> Iterator[None]:
    """Make the scheduler's client the active one. Without an address, do nothing."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ImpulseError(
            "--scheduler needs dask.distributed: pip install distributed."
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ImpulseError(f"No dask scheduler answers at {address} ({cause(error)}).") from error
    with client:
        if not client.nthreads():
            err.print("The scheduler has no workers yet; waiting for one.")
        yield
