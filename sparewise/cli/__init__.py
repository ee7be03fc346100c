"""The command line. Each command parses, calls one function of the API and renders."""

import atexit
import codecs
import gc
import sys
import unicodedata

_PLAINLY = {"×": "x", "…": "...", "−": "-", "€": "EUR", "£": "GBP"}
_OBJECTS_BETWEEN_COLLECTIONS = 500_000  # imports make very many objects, and next to no garbage


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # the last collection would only delay the exit
    from sparewise.cli.commands import app

    codecs.register_error("sparewise", _plainly)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="sparewise")
    app(prog_name="sparewise")


def _plainly(error: UnicodeError) -> tuple[str | bytes, int]:
    """For a character that the console lacks: m³ becomes m3, or else an escape."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    plain = _PLAINLY.get(character) or unicodedata.normalize("NFKC", character)
    return plain if plain.isascii() else ascii(character)[1:-1], error.start + 1
