"""A connection to a Dask scheduler, on which no question waits for ever."""

import asyncio
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from kernel.errors import InputError, quoted

SILENCE_SECONDS = 30  # a large cluster's scheduler can be busy for a while
_MUST_MATCH = ("python", "distributed")  # which pins its own version of dask
_ADVICE = "Install the same versions everywhere."


class Scheduler:
    """`patience` is the seconds allowed for connecting, and for answers that are not vital."""

    def __init__(self, address: str, patience: float) -> None:
        self.client = _connect(address, patience)
        self._address, self._patience = address, patience
        self._mismatches: dict[str, None] = {}

    def workers(self) -> set[str]:
        try:
            return set(self._ask(self.client.nthreads, seconds=SILENCE_SECONDS))
        except TimeoutError:
            raise self.failure(f"has not answered for {SILENCE_SECONDS} seconds") from None
        except (OSError, RuntimeError, AttributeError, CancelledError):  # by how far it has closed
            raise self.lost() from None

    def result(self, future: Any) -> Any:
        """None if it cannot be fetched just now, as when its worker has died since finishing it."""
        with suppress(OSError, CancelledError):
            return self._ask(self.client.gather, future)
        return None

    def on_each_worker(self, function: Callable[..., object], *arguments: object) -> dict[str, Any]:
        """Each worker's answer or exception; empty if they cannot all be asked."""
        with suppress(OSError, RuntimeError, AttributeError, CancelledError):
            return dict(self._ask(self.client.run, function, *arguments, on_error="return"))
        return {}

    def new_mismatches(self) -> list[str]:
        """Versions that differ from ours. Dask may work all the same, so they are only noted."""
        try:
            versions = self._ask(self.client.get_versions)
        except Exception:  # a peer of another version can fail in any way
            return []
        peers = [("the scheduler", versions["scheduler"])]
        peers += [("a worker", each) for each in versions["workers"].values()]
        ours, known = versions["client"]["packages"], len(self._mismatches)
        for peer, found in peers:
            for name in _MUST_MATCH:
                theirs = found.get("packages", {}).get(name)
                if theirs and _release(name, theirs) != _release(name, ours[name]):
                    self._mismatches[
                        f"{peer} has {name} {_release(name, theirs)}, "
                        f"but this machine has {_release(name, ours[name])}"
                    ] = None
        return list(self._mismatches)[known:]

    def lost(self) -> InputError:
        return self.failure("was lost: it was stopped, or the network failed")

    def failure(self, what: str) -> InputError:
        """Different versions show up as dropped connections, so they take the blame if known."""
        return self.mismatch() or InputError(f"The scheduler at {quoted(self._address)} {what}.")

    def mismatch(self) -> InputError | None:
        if not self._mismatches:
            return None
        return InputError(
            f"The cluster failed, probably because versions differ: {'; '.join(self._mismatches)}. "
            + _ADVICE
        )

    def close(self) -> None:
        with suppress(OSError, CancelledError):
            self.client.close(timeout=self._patience)

    def _ask(
        self, method: Callable[..., Any], *arguments: object, seconds: float = 0, **options: object
    ) -> Any:
        limit = seconds or self._patience
        return self.client.sync(lambda: method(*arguments, **options), callback_timeout=limit)


def _release(package: str, version: str) -> str:
    """Python's patch releases work together."""
    return ".".join(version.split(".")[:2]) if package == "python" else version


def _connect(address: str, seconds: float) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install this package with its extra: pip install '.[dask]'"
        ) from None
    if not address.strip():  # Dask would take its configuration's address, or start a cluster
        raise InputError("The scheduler's address is empty. It looks like tcp://HOST:8786.")
    try:
        get_address_host_port(address)
    except (ValueError, TypeError, RuntimeError) as error:
        raise _bad_address(address, error) from None
    client = Client.__new__(Client)  # in two steps, to have it in hand if it fails
    try:
        Client.__init__(client, address, timeout=seconds, set_as_default=False)
    except Exception as error:  # a scheduler of another version can fail in any way
        client.status = "closed"  # or it tries to close when collected, and prints a traceback
        raise _refusal(address, seconds, error) from None
    return client


def _refusal(address: str, seconds: float, error: Exception) -> InputError:
    from distributed import __version__ as ours

    if isinstance(error, OSError):
        return InputError(
            f"No Dask scheduler answered at {quoted(address)} within {seconds} seconds."
        )
    if (theirs := _version_at(address, seconds)) not in (None, ours):
        return InputError(
            f"Versions differ: the scheduler has distributed {theirs}, but this machine has "
            f"{ours}. {_ADVICE}"
        )
    return _bad_address(address, error)


def _version_at(address: str, seconds: float) -> str | None:
    """Asked without a client, in the way that every version understands."""
    from distributed import Security, rpc

    async def ask() -> str:
        options = Security().get_connection_args("client")
        async with rpc(address, connection_args=options) as scheduler:
            return str((await scheduler.versions())["packages"]["distributed"])

    with suppress(Exception), ThreadPoolExecutor(1) as thread:  # a notebook's own loop is busy
        return thread.submit(asyncio.run, asyncio.wait_for(ask(), seconds)).result()
    return None


def _bad_address(address: str, error: Exception) -> InputError:
    return InputError(
        f"Cannot use the scheduler address {quoted(address)}: {error}. "
        "An address looks like tcp://HOST:8786."
    )
