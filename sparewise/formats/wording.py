"""Lists and counts in a sentence."""

from collections.abc import Iterable

SHOWN = 12  # enough to see a pattern, and few enough to read


def listed(items: Iterable[object], count: int, shown: int = SHOWN, separator: str = ", ") -> str:
    """The first few of `count` items."""
    first = [str(item) for item, _ in zip(items, range(shown), strict=False)]
    return separator.join(first) + (f" and {count - shown:,} more" if count > shown else "")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
