"""The default solver's steps, changed for a test."""

from dataclasses import replace

from sparewise_solvers.tuned import STEPS


def without(name, steps=STEPS):
    return tuple(step for step in steps if step.name != name)


def forcing(*names):
    """Those steps are taken on a problem of any size."""
    return tuple(replace(s, applies=lambda _: True) if s.name in names else s for s in STEPS)
