"""The command line. Each command parses, calls one function of the API and renders."""

import sys


def main() -> None:
    from sparewise.cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    app(prog_name="sparewise")
