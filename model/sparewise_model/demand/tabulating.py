"""A fleet's tables, on a voyage or under continuous supply."""

from dataclasses import replace

from sparewise_model.demand import pipeline, positions, sources, standbys
from sparewise_model.demand.counts import Check
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.fleet import Fleet


def tabulate(fleet: Fleet, method: str, check: Check = lambda: None) -> Tables:
    """For ships with no depot. `check` is called between batches, and may raise to end the work."""
    if fleet.supply is not None:
        return pipeline.tabulate(fleet, check)
    if method == "equivalent-rate":
        fleet = replace(fleet, positions=positions.equivalent_rate(fleet.positions))
    count = sources.demand(fleet, check)
    tables = from_counts(count)
    if not fleet.redundant.any():
        return tables
    support, tail, bounded = standbys.lasting(fleet, count, tables.support, tables.tail, check)
    return replace(tables, support=support, tail=tail, bounded=bounded)
