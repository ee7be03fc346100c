"""The titles under which help lists the settings, and how a setting is described."""

from typing import Any

from pydantic import Field

COMMON = "The mission and the aim"
LIMITS = "More limits"
READING = "Reading the parts table"
RECORDS = "Demand from records"
MATTERS = "Parts that matter more, and standbys"
SUPPLY = "Resupply and a depot"
SOLVING = "Solving"
OTHER = "Other settings"
TOPICS = (COMMON, LIMITS, READING, RECORDS, MATTERS, SUPPLY, SOLVING, OTHER)  # in help's order


def about(topic: str, text: str, default: Any = None) -> Any:
    """The one description of a setting, from which flags and docstrings are made."""
    return Field(default, title=topic, description=text)
