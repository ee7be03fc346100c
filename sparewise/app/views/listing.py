"""A long table, of which the browser is given a page at a time."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd
from nicegui import ui

from sparewise.formats.display import number

PAGE = 50  # lines


class Column(NamedTuple):
    name: str
    title: str
    shown: Callable[[Any], str] = number
    look: str = ""  # classes


def unless_nil(shown: Callable[[Any], str]) -> Callable[[Any], str]:
    return lambda value: shown(value) if value else ""


class Listing:
    """`paging` holds the page and the order, and outlasts the table.

    A row's `extra` columns, which are ours, are there for the templates of its cells.
    """

    def __init__(
        self,
        lines: pd.DataFrame,
        columns: Sequence[Column],
        paging: dict[str, Any],
        extra: Sequence[str] = (),
    ) -> None:
        self.lines, self._paging, self._extra = lines, paging, lines.columns.intersection(extra)
        self._columns = {f"c{at}": c for at, c in enumerate(columns) if c.name in lines}
        heads = [
            {
                "name": key,
                "field": key,
                "label": column.title,
                "sortable": True,
                "sortOrder": "da" if figures else "ad",
                "align": "right" if figures else "left",
                "classes": column.look,
                "headerClasses": column.look,
            }
            for key, column in self._columns.items()
            for figures in [lines[column.name].dtype.kind in "fi"]
        ]
        self.table = ui.table(columns=heads, rows=[], pagination=PAGE).classes("listing")
        self.table.props(f'flat dense wrap-cells :rows-per-page-options="[{PAGE}]"')
        self.table.props('no-data-label="No part matches."')
        self.table.on("request", lambda event: self._turn(event.args["pagination"]))

    def key(self, name: str) -> str | None:
        return next((key for key, column in self._columns.items() if column.name == name), None)

    def show(self, lines: pd.DataFrame, **paging: Any) -> None:
        self.lines = lines
        self._turn({"page": 1} | self._paging | paging)

    def in_order(self) -> pd.DataFrame:
        return self.lines.loc[self._order()]

    def _order(self) -> pd.Index:
        if (by := self._columns.get(self._paging.get("sortBy") or "")) is None:
            return self.lines.index
        rising = not self._paging.get("descending")
        return self.lines[by.name].sort_values(ascending=rising, kind="stable").index

    def _turn(self, paging: dict[str, Any]) -> None:
        last = max(-(-len(self.lines) // PAGE), 1)
        self._paging.update(paging, page=min(paging["page"], last))
        some = self.lines.loc[self._order()[(self._paging["page"] - 1) * PAGE :][:PAGE]]
        cells = {key: some[column.name].map(column.shown) for key, column in self._columns.items()}
        self.table.rows = some[self._extra].assign(id=some.index, **cells).to_dict("records")
        self.table.pagination = self._paging | {"rowsPerPage": PAGE, "rowsNumber": len(self.lines)}
