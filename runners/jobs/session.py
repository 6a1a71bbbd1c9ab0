"""Starts a Ray instance that keeps to this machine, or connects to the user's cluster."""

import logging
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import Any
from urllib.parse import urlsplit

from gaterl.core import InputError

LOCAL, AUTO = "local", "auto"
LOOPBACK = ("localhost", "127.0.0.1", "::1")
CONNECT_SECONDS = 10

SWITCHES = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # loopback only, on Linux too
    "RAY_worker_niceness": "0",  # or a busy machine starves jobs that have a time limit
}


@contextmanager
def ray_session(address: str, cpus: int | None = None) -> Iterator[Any]:
    """Yields the module `ray`, connected. `auto` joins the session that a script has opened."""
    try:
        import ray
    except ImportError:
        raise InputError(
            "--ray needs Ray. Install it with: pip install 'gaterl[ray]'. "
            "Or use --workers N, which needs nothing more."
        ) from None

    with ExitStack() as stack:
        # Ray prints some notices on standard output, where they would spoil JSON.
        stack.enter_context(redirect_stdout(sys.stderr))
        if not ray.is_initialized():
            options = {"log_to_driver": False, "logging_level": logging.ERROR}
            if address == LOCAL or (address != AUTO and _reach(address) in LOOPBACK):
                stack.enter_context(_kept_to_this_machine())
            stack.callback(ray.shutdown)
            if address == LOCAL:
                _start(ray, cpus, options)
            else:
                _connect(ray, address, options)
        elif address != AUTO:
            raise InputError('This program has a Ray session open. Pass ray="auto" to use it.')
        yield ray


@contextmanager
def _kept_to_this_machine() -> Iterator[None]:
    """Turn off what `ray.init` has no arguments for. A Ray without these names fails to start.

    Left alone, Ray swaps even 127.0.0.1 for the address that routes to 8.8.8.8, and then listens
    on every interface. And with both dashboard and usage reporting off, it still starts the
    dashboard's process, which asks three clouds' metadata servers where it is.
    """
    from unittest.mock import patch

    with (
        patch.dict(os.environ, SWITCHES),
        patch("ray._private.ray_constants.ENABLE_RAY_CLUSTER", False),  # read at import
        # Under `uv run`, Ray would upload the current folder and build its environment again.
        patch("ray._private.ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV", False),
        patch("ray._private.node.Node.start_api_server"),
    ):
        yield


def _reach(address: str) -> str:
    """The address's host, if something listens there. Ray itself would retry for minutes."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not (host and port):
        raise InputError(
            f"--ray {address} is not an address. Give local, auto, HOST:PORT or ray://HOST:PORT."
        )
    try:
        socket.create_connection((host, port), CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot reach a Ray cluster at {address}: {error}. "
            "Check the address and that the cluster is running, or use --ray local."
        ) from None
    return host


def _start(ray: Any, cpus: int | None, options: dict[str, Any]) -> None:
    try:
        ray.init(
            LOCAL,
            num_cpus=cpus,
            include_dashboard=False,
            resources={"TPU": 0},  # Ray asks a metadata server about any TPU that it finds
            **options,
        )
    except Exception as error:  # Ray raises nothing narrower when it runs out of time
        raise InputError(
            f"Ray did not start: {str(error).rstrip('. ')}. "
            "If the machine is busy, try again. Or use --workers N, which needs no Ray."
        ) from error


def _connect(ray: Any, address: str, options: dict[str, Any]) -> None:
    try:
        ray.init(address, **options)
    except (OSError, RuntimeError, ValueError, ImportError, ray.exceptions.RayError) as error:
        raise InputError(
            f"Cannot join the Ray cluster at {address}: {str(error).rstrip('. ')}. "
            "From one of its machines give HOST:PORT, and from elsewhere ray://HOST:PORT, "
            "with the same versions of Python and Ray as it has."
        ) from None
