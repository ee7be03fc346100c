"""Serves the page on this machine alone."""

import math
import os
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, binding, ui
from platformdirs import user_data_path

from sparewise import InputError
from sparewise.app.guard import Guard
from sparewise.app.tab import Tab
from sparewise.app.work.keeping import Shelf
from sparewise.app.work.office import Office

_LOOPBACK = "127.0.0.1"
_AWAY_SECONDS = 600.0  # a tab that is silent for longer loads its work afresh


def serve(source: Path | None, folder: Path | None, port: int, browser: bool) -> None:
    """Until Ctrl-C. Work is kept in `folder`, and `source` starts some. Port 0 is any free one."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {os.strerror(error.errno or 0)}.") from None
    key, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    address = f"http://{_LOOPBACK}:{port}/{key}/"

    binding.MAX_PROPAGATION_TIME = math.inf  # else it warns whenever a solve holds it up

    # Ended in any of these ways, it leaves as on Ctrl-C, and takes its temporary files with it.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: signal.raise_signal(signal.SIGINT))

    with (
        listener,
        tempfile.TemporaryDirectory(prefix="sparewise-", ignore_cleanup_errors=True) as scratch,
    ):
        office = Office(Shelf(folder or user_data_path("sparewise", False)), Path(scratch))
        if source is not None:
            address += f"?work={office.begin([source], None)}"

        @ui.page("/")
        def tab(work: str | None = None) -> None:
            ui.on_exception(Tab(office, work).report)

        app.on_shutdown(office.close)
        site = FastAPI(openapi_url=None)
        ui.run_with(
            site,
            mount_path=f"/{key}",
            title="sparewise",
            favicon="⚓",
            reconnect_timeout=_AWAY_SECONDS,
            show_welcome_message=False,
        )
        print(address, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            Guard(site, key, port),
            log_level="warning",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        uvicorn.Server(config).run([listener])
