"""The currency of a table of cases."""

import pandas as pd

from sparewise.results import Evaluation


def currency_of(cases: pd.DataFrame) -> str:
    """What its `attrs` say, or else its plans; "" if neither does."""
    plans = (cell for cell in cases.get("plan", ()) if isinstance(cell, Evaluation))
    return cases.attrs.get("currency") or next((p.scenario.currency for p in plans), None) or ""
