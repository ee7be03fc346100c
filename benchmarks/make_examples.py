"""Writes data/frigate and data/fleet. All of it is synthetic: python benchmarks/make_examples.py"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import sparewise as sw

DATA = Path(__file__).parents[1] / "data"
NOTICE = "# Synthetic data from benchmarks/{}. It describes no real ship.\n"

# Each kind of component: distribution, shape, mean life (h), price, kg, most installed, pack.
COMPONENTS = {
    "mechanical seal": ("weibull", 1.8, 14_000, 420, 0.9, 2, 1),
    "bearing": ("weibull", 1.5, 35_000, 260, 2.2, 4, 2),
    "impeller": ("weibull", 2.4, 45_000, 1_500, 9, 1, 1),
    "coupling": ("weibull", 2.0, 60_000, 700, 6, 1, 1),
    "drive belt": ("weibull", 3.0, 6_000, 45, 0.5, 4, 2),
    "filter element": ("gamma", 4.0, 1_800, 38, 0.8, 4, 6),
    "gasket set": ("gamma", 2.0, 12_000, 55, 0.3, 4, 1),
    "flexible hose": ("lognormal", 0.7, 22_000, 130, 1.8, 6, 1),
    "injector": ("weibull", 2.2, 9_000, 1_100, 2.5, 16, 4),
    "relief valve": ("gamma", 1.5, 70_000, 640, 4, 2, 1),
    "solenoid valve": ("exponential", 0, 45_000, 380, 1.4, 4, 1),
    "actuator": ("weibull", 1.3, 55_000, 2_900, 14, 2, 1),
    "motor": ("weibull", 1.2, 110_000, 3_800, 55, 1, 1),
    "contactor": ("weibull", 1.4, 60_000, 170, 0.9, 4, 1),
    "pressure sensor": ("exponential", 0, 65_000, 310, 0.3, 4, 1),
    "temperature sensor": ("exponential", 0, 90_000, 140, 0.2, 6, 1),
    "fuse": ("exponential", 0, 40_000, 9, 0.05, 12, 10),
    "control card": ("exponential", 0, 80_000, 2_600, 0.6, 2, 1),
    "power supply": ("exponential", 0, 50_000, 1_300, 3, 2, 1),
    "cooling fan": ("weibull", 2.0, 30_000, 150, 1.1, 6, 1),
    "processor card": ("exponential", 0, 60_000, 7_400, 0.8, 4, 1),
    "amplifier module": ("weibull", 0.9, 35_000, 12_000, 4, 8, 1),
    "display": ("lognormal", 0.9, 50_000, 3_100, 7, 2, 1),
    "cable assembly": ("exponential", 0, 200_000, 480, 1.5, 6, 1),
}
_CONTROLS = ["pressure sensor", "temperature sensor", "contactor", "fuse", "control card"]
_FLUID = ["gasket set", "flexible hose", "filter element", "relief valve", "solenoid valve"]
_ELECTRONIC = ["fuse", "control card", "power supply", "cooling fan", "cable assembly"]
MADE_OF = {
    "engine": ["injector", "bearing", "coupling", "actuator", *_FLUID, *_CONTROLS],
    "pump": ["mechanical seal", "bearing", "impeller", "coupling", "motor", *_FLUID, *_CONTROLS],
    "machine": ["bearing", "drive belt", "motor", "actuator", *_FLUID, *_CONTROLS],
    "electronics": ["processor card", "amplifier module", "display", *_ELECTRONIC],
    "panel": ["contactor", "temperature sensor", *_ELECTRONIC],
}
# Each system's equipment, as name/kind/duty.
SYSTEMS = {
    "propulsion": "Main diesel/engine/0.8, Gas turbine/engine/0.2, Gearbox/machine/1, Pitch control"
    "/pump/1, Lube oil pump/pump/1, Fuel purifier/machine/0.6, Sea water pump/pump/1",
    "power": "Diesel generator/engine/0.6, Emergency generator/engine/0.05, Switchboard/panel/1,"
    " Frequency converter/panel/1, Battery charger/panel/1",
    "steering": "Steering gear/pump/1, Stabiliser/pump/0.6, Autopilot/electronics/0.9",
    "sensors": "Search radar/electronics/0.9, Navigation radar/electronics/1,"
    " Sonar/electronics/0.5, Gyro compass/electronics/1, Radar cooler/pump/0.9",
    "communications": "HF radio/electronics/0.7, Satellite terminal/electronics/1, Network switch"
    "/panel/1",
    "damage control": "Fire pump/pump/0.5, Bilge pump/pump/0.2, Fire detection/panel/1",
    "auxiliary": "Air compressor/machine/0.4, Chiller/machine/0.8, Desalinator/pump/0.7, Boat davit"
    "/machine/0.05, Anchor winch/machine/0.05",
    "hotel": "Sewage plant/pump/1, Cold room/machine/0.7,"
    " Ventilation/machine/1, Laundry/machine/0.3",
}
POSITIONS = ("fwd", "aft", "port", "stbd", "aux")


def catalogue(rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    for number, (group, equipment) in enumerate(SYSTEMS.items(), start=2):
        for name, kind, duty in (entry.strip().split("/") for entry in equipment.split(",")):
            for position in POSITIONS:
                for component in MADE_OF[kind]:
                    distribution, shape, life, price, kg, most, pack = COMPONENTS[component]
                    size = rng.lognormal(0.7 * (kind == "engine"), 0.6)
                    shape = round(shape * rng.uniform(0.9, 1.15), 2)
                    rows.append(
                        {
                            "part": f"{number}-{len(rows) + 1001}",
                            "name": f"{name} {position}, {component}",
                            "group": group,
                            "installed": int(rng.integers(1, most + 1)),
                            "duty": float(duty),
                            "distribution": distribution,
                            "mtbf": int(float(f"{life * rng.lognormal(0, 0.5):.2g}")),
                            "shape": shape if distribution in ("weibull", "gamma") else None,
                            "sigma": shape if distribution == "lognormal" else None,
                            "cost": round(price * size**0.7 * rng.lognormal(0, 0.4), 2),
                            "volume": round(kg * size * rng.lognormal(-6, 0.5) + 1e-4, 4),
                            "weight": round(kg * size + 0.01, 2),
                            "pack": pack,
                        }
                    )
    return pd.DataFrame(rows)


def rule_of_thumb(parts: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    """An allowance set part by part, as if no life wore out, each to a level of its own."""
    use = parts["installed"] * parts["duty"] * 2160 / parts["mtbf"]
    return stats.poisson.ppf(rng.choice([0.995, 0.999, 0.9999], len(parts)), use).astype(int)


def significant(value: float, digits: int = 3) -> float:
    step = 10 ** (np.floor(np.log10(value)) - digits + 1)
    return float(f"{np.ceil(value / step) * step:.{digits}g}")


def write(folder: str, scenario: str, tables: dict[str, pd.DataFrame]) -> None:
    notice = NOTICE.format(Path(sys.argv[0]).name)
    (DATA / folder).mkdir(exist_ok=True)
    (DATA / folder / "scenario.toml").write_text(notice + scenario, encoding="utf-8")
    for name, table in tables.items():
        table.to_csv(DATA / folder / f"{name}.csv", index=False, lineterminator="\n")


def frigate(parts: pd.DataFrame, rng: np.random.Generator) -> None:
    parts = parts.drop(columns="pack").assign(current=rule_of_thumb(parts, rng))
    ship = sw.Scenario(parts, mission="90 d", min_support=0.9)
    # The caps are those of a plan that also pays for space, so that both of them bind.
    rent = 12_000 * parts["volume"] + 30 * parts["weight"]
    lean = sw.solve(
        ship.replace(parts=parts.assign(cost=parts["cost"] + rent), objective="min-cost")
    )
    plan = sw.evaluate(ship, lean)
    scenario = f"""name = "Frigate, 90-day patrol (synthetic)"
parts = "parts.csv"
mission = "90 d"
min_support = 0.9
budget = {significant(1.05 * plan.spend, 2):_.0f}
max_volume = {significant(plan.volume):g}  # m³
max_weight = {significant(plan.weight, 4):_.0f}  # kg
"""
    write("frigate", scenario, {"parts": parts})


def ship_class(parts: pd.DataFrame, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Some of the catalogue, with worn units, life limits, shared stocks and stock aboard."""
    own = parts.sample(count, random_state=rng).sort_index()
    wears = own["distribution"].eq("weibull") & (rng.random(count) < 0.3)
    own["age"] = (
        (own["mtbf"] * rng.uniform(0.05, 0.4, count)).round(-2).where(wears).astype("Int64")
    )
    own["life_limit"] = pd.Series(1000, own.index, "Int64").where(
        own["name"].str.contains("filter")
    )
    own["on_hand"] = (rule_of_thumb(own, rng) * rng.choice([0, 0, 0.5, 1], count)).astype(int)
    shared = own[own["name"].str.contains("seal|fuse")].sample(frac=0.25, random_state=rng)
    shared = shared.assign(group="auxiliary", duty=0.3, on_hand=pd.NA)
    return pd.concat([own, shared]).astype({"on_hand": "Int64"})


def fleet(parts: pd.DataFrame, rng: np.random.Generator) -> None:
    classes = {
        "destroyer": (2, 1500, 120),
        "frigate": (4, 1200, 90),
        "corvette": (3, 900, 45),
        "tanker": (3, 700, 150),
    }
    tables, entries, spend = {}, "", 0.0
    for name, (count, size, days) in classes.items():
        tables[name] = ship_class(parts, size, rng)
        ship = sw.Scenario(tables[name], mission=f"{days} d", min_support=0.9, gap=1e-3)
        plan = sw.solve(ship.replace(objective="min-cost"))
        spend += count * plan.spend
        entries += f"""
[[ships]]
name = "{name.title()}"
count = {count}
parts = "{name}.csv"
mission = "{days} d"
max_volume = {significant(plan.volume * (1.0 if name == "corvette" else 1.15)):g}
"""
    head = f"""name = "Twelve ships in four classes, one budget (synthetic)"
objective = "max-support"
budget = {significant(spend):_.0f}  # for the whole fleet
min_support = 0.85  # for each ship

[groups]
propulsion = 0.98
"""
    write("fleet", head + entries, tables)


if __name__ == "__main__":
    generator = np.random.default_rng(2026)
    everything = catalogue(generator)
    frigate(everything, generator)
    fleet(everything, generator)
