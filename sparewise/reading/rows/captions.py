"""What the words at the head of a row say about its being a total."""

import re
from functools import lru_cache

import numpy as np

from sparewise.formats.cells import distinct_texts, texts
from sparewise.settings import vocabulary
from sparewise_model.arrays import Mask, Texts

NONE, MENTIONS, ENDS, STATES = range(4)  # "Pump", "Total station", "Pumps total", "System total"

_TOTAL = "|".join(
    [
        *sorted(vocabulary.TOTAL, key=len, reverse=True),
        "overall|combined|gesamt(?:summe)?|insgesamt|(?:zwischen)?summe|totaal|totale|totalt",
        "summa|somme|итого|всего|合計|小計|共计|总|總",
    ]
)
_MEASURE = "mtbf|mttf|failurerates?|lambda|失效率|故障率|平均故障间隔时间"
_FILLER = (
    "grand|sub|system|ship|vessel|unit|all|whole|of|for|the|parts|items|components|equipment|cost"
    "|value|rate|weight|mass|usage|used|predicted|series|fpmh|fit|hours|hrs|h|系统|整机|全船"
)
_ONLY_SUMMARY = re.compile(rf"(?:{_TOTAL}|{_MEASURE}|{_FILLER})+")
_SUMMARY, _WORD = re.compile(f"{_TOTAL}|{_MEASURE}"), re.compile(_TOTAL)
_ALSO_A_PART = re.compile(rf"(?:overall|combined|lambda|{_FILLER})+")  # so it must add up
_STEM = re.compile(
    "tota|sum|somme|overall|combined|gesamt|average|mtbf|mttf|failure|lambda|итого|всего"
    "|计|計|总|總|率|时间"
)
_LONGEST = 60  # characters that are looked at


@lru_cache(maxsize=4096)
def strength(caption: str) -> int:
    words = vocabulary.words(caption[:_LONGEST])
    spelt = "".join(words)
    if spelt.startswith(("subtotal", "grandtotal")):
        return STATES
    if _ONLY_SUMMARY.fullmatch(spelt) and _SUMMARY.search(spelt):
        return ENDS if _ALSO_A_PART.fullmatch(spelt) else STATES
    if any(_WORD.fullmatch("".join(words[-length:])) for length in (1, 2)):
        return ENDS
    return MENTIONS if any(map(_WORD.fullmatch, words)) else NONE


def is_total(caption: str) -> bool:
    return strength(caption) == STATES


def worded(cells: Texts) -> Mask:
    """Quickly, the cells that may speak of a total."""
    found = np.zeros(len(cells), dtype=bool)
    if cells.dtype != object:
        return found
    try:
        joined = "\n".join(cells.tolist()).lower()
    except TypeError:  # some are numbers
        joined = "\n".join(texts(cells).tolist()).lower()
    if any(stem in joined for stem in _STEM.pattern.split("|")):
        place, unlike = distinct_texts(cells)
        found = np.array([bool(_STEM.search(s.lower()) and strength(s)) for s in unlike])[place]
    return found
