"""What is known of a list's demand once its records have been learnt."""

from dataclasses import dataclass, field

from sparewise.preparing.recorded import Recorded
from sparewise.reading.parts.parts_list import PartsList
from sparewise_model.arrays import Ints, Texts
from sparewise_model.fleet import Withdrawals
from sparewise_model.learning.lives.beliefs import Beliefs
from sparewise_model.learning.usage.forecast import Known
from sparewise_model.learning.usage.learning import History


@dataclass(eq=False)
class Learnt:
    """What a list's records add to its positions. Parts are numbered as in the list."""

    basis: Texts | None = None  # by part; None if no part rests on records
    beliefs: Beliefs = field(default_factory=Beliefs.none)
    history: History | None = None
    recorded: Ints | None = None  # the part of each row of `history`
    known: Known = field(default_factory=dict)  # the windows of `history` that were worked out
    use: Recorded | None = None  # by part
    withdrawals: list[Withdrawals] = field(default_factory=list)  # of one hour
    how_read: list[str] = field(default_factory=list)  # of the files besides the list
    digests: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class LearntList(PartsList):
    """A parts list whose `positions` have been rewritten by its records."""

    records: Learnt
    unlearnt: PartsList = field(kw_only=True, repr=False)  # as it was before that
    # By path, each of its files as it was read, so that a saved scenario gives the same plan.
    files: dict[str, bytes] = field(default_factory=dict, kw_only=True, repr=False)
