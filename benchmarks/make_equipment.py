"""Writes data/auxiliary: a synthetic ship whose parts belong to equipments.

Run as `python benchmarks/make_equipment.py`. Nothing here describes a real ship.
"""

from pathlib import Path

import numpy as np
import pandas as pd

# Name, installed, needed, standby, one_of, share of the time that one runs, and size of its parts.
_KINDS = (
    ("Fire pump", 2, 1, "cold", "", 0.6, 1.0),
    ("Sea-water cooling pump", 3, 2, "cold", "", 1.0, 1.2),
    ("Fresh-water pump", 2, 1, "cold", "", 1.0, 0.5),
    ("Lube-oil pump", 2, 1, "hot", "", 1.0, 0.8),
    ("Fuel transfer pump", 2, 1, "cold", "", 0.5, 0.7),
    ("Fuel separator", 2, 1, "cold", "", 0.9, 1.5),
    ("Air compressor", 2, 1, "cold", "", 0.6, 1.5),
    ("Diesel generator", 3, 2, "cold", "", 1.0, 5.0),
    ("Chiller", 3, 2, "hot", "", 1.0, 2.5),
    ("Engine-room fan", 4, 3, "hot", "", 1.0, 0.4),
    ("Steering gear", 2, 1, "hot", "", 1.0, 2.0),
    ("Reverse-osmosis plant", 1, 1, "", "Fresh water", 0.8, 1.5),
    ("Evaporator", 1, 1, "", "Fresh water", 0.8, 1.2),
    ("Sewage plant", 1, 1, "", "", 1.0, 0.8),
    ("Gyrocompass", 1, 1, "", "", 1.0, 1.5),
)
_CARRIED_WHOLE = ("pump", "fan", "Gyrocompass")
_ITEMS = (
    "Seal kit",
    "Bearing",
    "Shaft sleeve",
    "Coupling",
    "Motor",
    "Contactor",
    "Control card",
    "Pressure switch",
    "Relief valve",
    "Sensor",
    "Power supply",
    "Drive shaft",
)


def members(rng: np.random.Generator, count: int, size: float) -> pd.DataFrame:
    """The parts of one equipment. Dear ones fail less often."""
    cost = rng.lognormal(5.5, 1.3, count)
    mtbf = 60_000 * (cost / 250) ** 0.3 * rng.lognormal(0, 0.9, count)
    return pd.DataFrame(
        {
            "installed": rng.choice([1, 1, 1, 2, 2, 4], count),
            "mtbf": mtbf.round(-2).clip(1500),
            "cost": (size * cost).round(2),
            "volume": (size * 2e-3 * (cost / 250) ** 0.7 * rng.lognormal(0, 0.6, count)).round(5),
        }
    )


def whole(rng: np.random.Generator, parts: pd.DataFrame) -> dict[str, float]:
    """A whole spare costs somewhat more than its listed parts, and has failures of its own."""
    cost, volume = (parts["installed"] @ parts[column] for column in ("cost", "volume"))
    mtbf, times = round(rng.uniform(1e5, 6e5), -3), rng.uniform(0.7, 1.5)
    return {
        "installed": 1,
        "mtbf": mtbf,
        "cost": round(times * cost),
        "volume": round(2 * volume, 3),
    }


def generated(count: int, each: int = 30, seed: int = 0) -> dict[str, pd.DataFrame]:
    """That many equipments of `each` parts. Three in four have standbys, and half a whole spare."""
    rng, tables, kinds = np.random.default_rng(seed), [], []
    for at in range(count):
        installed, needed = ((2, 1), (3, 2), (2, 1), (1, 1), (4, 3), (2, 1), (3, 1), (1, 1))[at % 8]
        name, has_spare = f"E{at}", rng.random() < 0.5
        parts = members(rng, each - has_spare, rng.lognormal(0, 0.7))
        parts.insert(0, "part", [f"{name}-{n}" for n in range(len(parts))])
        if has_spare:
            parts.loc[len(parts)] = {"part": f"{name}-whole", **whole(rng, parts)}
        tables.append(parts.assign(equipment=name))
        standby = rng.choice(["cold", "hot"])
        kinds.append((name, installed, needed, standby, f"{name}-whole" * has_spare))
    columns = ["equipment", "installed", "needed", "standby", "spare"]
    return {
        "parts": pd.concat(tables, ignore_index=True),
        "equipment": pd.DataFrame(kinds, columns=columns),
    }


def auxiliary() -> dict[str, pd.DataFrame]:
    rng, tables, kinds = np.random.default_rng(7), [], []
    for at, (name, installed, needed, standby, one_of, duty, size) in enumerate(_KINDS, start=1):
        items = rng.choice(_ITEMS, rng.integers(8, 13), replace=False)
        parts = members(rng, len(items), size).assign(name=items)
        parts.insert(0, "part", [f"{at:02}-{n:02}" for n in range(1, len(parts) + 1)])
        spare = f"{at:02}-00" * name.endswith(_CARRIED_WHOLE)
        if spare:
            parts.loc[len(parts)] = {"part": spare, "name": f"{name}, whole", **whole(rng, parts)}
        tables.append(parts.assign(equipment=name, duty=duty))
        kinds.append((name, installed, needed, standby, spare, one_of))
    loose = members(rng, 10, 0.2).assign(name=[f"Lamp, type {n}" for n in range(1, 11)], duty=1.0)
    tables.append(loose.assign(part=[f"99-{n:02}" for n in range(1, 11)]))
    order = ["part", "name", "equipment", "installed", "duty", "mtbf", "cost", "volume"]
    columns = ["equipment", "installed", "needed", "standby", "spare", "one_of"]
    return {"parts": pd.concat(tables)[order], "equipment": pd.DataFrame(kinds, columns=columns)}


SCENARIO = """# A synthetic ship whose parts belong to equipments. It describes no real ship.
name = "Auxiliary"
parts = "parts.csv"
equipment = "equipment.csv"
mission = "180 d"
min_support = 0.98
objective = "min-cost"
"""

if __name__ == "__main__":
    folder = Path(__file__).parent.parent / "data" / "auxiliary"
    folder.mkdir(exist_ok=True)
    for name, table in auxiliary().items():
        table = table.rename(columns={"mtbf": "mtbf (h)", "volume": "volume (m3)"})
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
    (folder / "scenario.toml").write_text(SCENARIO, encoding="utf-8")
