"""The currency in which a table shows its prices."""

import re

from sparewise.reading.table import contents
from sparewise.reading.table.loading import Table
from sparewise.settings.vocabulary import CURRENCIES, mentions

_ANY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_NAMED = re.compile(rf"(?<![a-z])(?:{_ANY})(?![a-z])|[€£¥₹₩]", re.IGNORECASE)
_LOCALE = re.compile(r"\[\$([^\]-]*)[^\]]*\]")  # in a cell format, as [$€-407] or [$-409]
_SAME = {"euro": "€", "euros": "€", "eur": "€", "gbp": "£", "dollars": "$"}


def currency(table: Table, header: str | None) -> str:
    """Such as "€" or "USD"; nothing if it shows none, or several. `header` is that of the cost.

    The header counts first, then the prices, a column of currencies, and titles and cell formats.
    """
    if header is None:
        return ""
    titled = list(zip(table.headers, table.columns, strict=True))
    prices = [cell for title, cells in titled if title == header for cell in contents.kinds(cells)]
    beside = [
        c for title, cells in titled if mentions(title, "money") for c in contents.kinds(cells)
    ]
    for shown in ([header], prices, beside, [_LOCALE.sub(r" \1 ", table.remarks)]):
        if named := _NAMED.findall(" ".join(shown)):
            signs = {_SAME.get(name.lower(), name.upper()) for name in named}
            return named[0] if len(signs) == 1 else ""
    return ""
