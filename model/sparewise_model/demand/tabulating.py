"""A fleet's tables, on a voyage or under continuous supply."""

from dataclasses import replace

from sparewise_model.demand import equipment, pipeline, positions, sources, standbys
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.fleet import Fleet


def tabulate(fleet: Fleet, method: str) -> Tables:
    """For ships with no depot."""
    if fleet.supply is not None:
        return pipeline.tabulate(fleet)
    if method == "equivalent-rate":
        fleet = replace(fleet, positions=positions.equivalent_rate(fleet.positions))
    count, rounded = sources.on_rungs(fleet)
    if fleet.outfit is None:
        tables = from_counts(count, rounded)
    else:
        count, tables = equipment.tabulate(fleet, count, rounded)
    if not fleet.redundant.any():
        return tables
    support, tail, bounded = standbys.lasting(fleet, count, tables)
    return replace(tables, support=support, tail=tail, bounded=bounded | tables.bounded)
