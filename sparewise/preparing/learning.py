"""From a list's stated lives and its records to the demand that plans are made for."""

from dataclasses import dataclass, replace

import numpy as np

from sparewise.findings import choices
from sparewise.formats.wording import counted
from sparewise.preparing.learnt import Learnt, LearntList
from sparewise.preparing.recorded import Recorded
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.parts.parts_list import PartsList
from sparewise.reading.records.evidence import FAILURES, LIVES, PERIODS, STATED, TOTAL, Evidence
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.records.usage.matching import by_owner
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.demand.positions import by_date, long_run_rate, mean_life
from sparewise_model.fleet import Parts, Positions, Withdrawals
from sparewise_model.learning.lives.beliefs import Beliefs, believe, of_rates
from sparewise_model.learning.totals import VAGUE, consumed
from sparewise_model.learning.usage.forecast import Known, forecast
from sparewise_model.learning.usage.learning import History, netted
from sparewise_model.lifetimes import EXPONENTIAL, WEIBULL
from sparewise_model.pacing import announce

_WORDS = {LIVES: "lives", PERIODS: "usage", FAILURES: "failures", TOTAL: "usage"}
_SEVERAL = 3  # records of at least this many demands, at this many times the planned rate, conflict
_UNLIKELY = 7  # of so many expected demands, none comes about once in a thousand times


def with_records(read: PartsList, trusted: str, known: Known | None = None) -> LearntList:
    """`trusted` is the setting `trust`, with its default filled in."""
    findings, evidence = (
        read.findings.aside(),
        replace(read.evidence, source=read.evidence.source.copy()),
    )
    findings.adopt(read.findings)
    prior = ~read.lifeless & (trusted == "both")
    learner = _Learner(
        read.positions, read.parts, read.stock, evidence, prior, read.counted, findings
    )
    positions, records = learner.learnt({} if known is None else known)
    if read.equipment is not None:
        kinds = read.equipment.kinds
        records.how_read.append(kinds.how_read)
        records.digests[kinds.findings.source] = kinds.digest
    return LearntList(
        **vars(replace(read, positions=positions, findings=findings)),
        records=records,
        unlearnt=read,
    )


def as_it_stood(parts: LearntList, trusted: str, origin: int) -> LearntList:
    """Learnt afresh from the first `origin` periods of usage, when no later return was known."""
    read, evidence = parts.unlearnt, parts.unlearnt.evidence
    if evidence.drawn is None or evidence.counts is None:
        return parts
    counts, signed = evidence.counts[:, :origin], _signed(evidence.drawn, read.parts.label)
    drawn = replace(evidence.drawn, counts=evidence.drawn.counts[:, :origin])
    if signed is not None and drawn.signed is not None:
        counts = netted(signed[:, :origin])[0]
        drawn = replace(drawn, signed=drawn.signed[:, :origin])
    earlier = replace(read, evidence=replace(evidence, drawn=drawn, counts=counts))
    return with_records(earlier, trusted, parts.records.known)


def _signed(drawn: Drawn, labels: Texts) -> Ints | None:
    """By part and period, before returns were netted. None if there are none."""
    if drawn.signed is None:
        return None
    return by_owner(drawn.signed, part_numbers.match(drawn.labels, labels), len(labels))


@dataclass(eq=False)
class _Learner:
    """Rewrites the rows that rest on records. Arrays are by row."""

    rows: Positions
    parts: Parts
    stock: Ints
    evidence: Evidence
    prior: Mask  # the stated life is the centre of the prior
    counted: Mask  # `installed` is stated
    findings: Findings

    def learnt(self, known: Known) -> tuple[Positions, Learnt]:
        learnt, evidence = Learnt(known=known), self.evidence
        for read in (evidence.drawn, evidence.lives):
            if read is None:
                continue
            learnt.how_read.append(read.how_read)
            learnt.digests[read.source] = read.digest
            self.findings.warnings += read.warnings
        if not evidence.source.any():
            return self.rows, learnt
        stated, self.rows = self.rows, self.rows[np.arange(len(self.rows))]
        dated = by_date(stated, 1.0)
        self._running = dated.installed * dated.horizon
        self._rate, self._mean = self._running * long_run_rate(dated), mean_life(stated)
        self._worth = np.divide(
            1, stated.rate_cv**2, out=np.full(len(stated), VAGUE), where=stated.rate_cv > 0
        )
        self._recorded = learnt.use = Recorded.none(len(self.parts))
        self._keep_those_that_never_fail()
        self._from_lives(learnt)
        self._from_failures(learnt)
        self._from_periods(learnt)
        self._from_totals(learnt)
        learnt.basis = self._basis()
        return self.rows, learnt

    def _on(self, source: int) -> Mask:
        return self.evidence.source == source

    def _sum(self, values: Floats | Mask, rows: Mask) -> Floats:
        """By part."""
        return np.bincount(self.stock[rows], values[rows], len(self.parts)).astype(float)

    def _keep_those_that_never_fail(self) -> None:
        """A stated rate of 0 can be no prior. It stands unless the records show a demand."""
        evidence, seen = self.evidence, self._on(LIVES)
        if evidence.counts is not None:
            seen |= self._on(PERIODS) & (evidence.counts.sum(axis=1) > 0)[self.stock]
        for source, values in ((FAILURES, evidence.failures), (TOTAL, evidence.used)):
            if (rows := self._on(source)).any():
                seen |= rows & (values > 0)
        never = self.prior & (self._rate == 0)
        evidence.source[never & ~seen] = STATED
        self.prior = self.prior & ~never

    def _prior(self, rows: Mask, parts: Ints) -> tuple[Floats, Floats]:
        """Those parts' stated demands an hour, NaN if none; and the least that a row's is worth."""
        rows = rows & self.prior
        rate, worth = self._sum(self._rate, rows), np.full(len(self.parts), np.nan)
        np.fmin.at(worth, self.stock[rows], self._worth[rows])
        return np.where(rate > 0, rate, np.nan)[parts], np.nan_to_num(worth, nan=VAGUE)[parts]

    def _believe(self, learnt: Learnt, rows: Mask, place: Ints, beliefs: Beliefs) -> None:
        shape, scale = beliefs.central()
        self.rows.kind[rows], self.rows.rate_cv[rows] = WEIBULL, 0
        self.rows.shape[rows], self.rows.scale[rows] = shape[place], scale[place]
        self.rows.belief[rows] = len(learnt.beliefs) + place
        learnt.beliefs = Beliefs.joined([learnt.beliefs, beliefs])

    def _from_lives(self, learnt: Learnt) -> None:
        rows, lives, lives_of = self._on(LIVES), self.evidence.lives, self.evidence.lives_of
        if lives is None or lives_of is None or not rows.any():
            return
        parts, place = np.unique(self.stock[rows], return_inverse=True)
        number = np.full(len(lives.labels), -1)
        number[lives_of[parts]] = np.arange(len(parts))
        units = replace(lives.units, part=number[lives.units.part])
        # Of a part's rows, the one with the shortest stated life gives the prior.
        self.prior = self.prior & ~(rows & np.isinf(self._mean))
        mean = np.where(self.prior, self._mean, np.nan)
        order = np.flatnonzero(rows)[np.lexsort((mean[rows], place))]
        first = order[np.unique(self.stock[order], return_index=True)[1]]
        has_shape = self.prior & np.isin(self.rows.kind, (EXPONENTIAL, WEIBULL))
        shape = np.where(has_shape, self.rows.shape, np.nan)[first]
        worth = np.where(self.prior, self._worth, np.nan)[first]
        announce(f"Fitting the lives of {counted(len(parts), 'part')}")
        beliefs = believe(units[units.part >= 0], len(parts), shape, mean[first], worth)
        self._believe(learnt, rows, place, beliefs)

    def _from_failures(self, learnt: Learnt) -> None:
        """rate = (a + failures) / (a × MTBF + hours), for a stated MTBF worth a failures."""
        if not (rows := self._on(FAILURES)).any():
            return
        seen, hours = self.evidence.failures, self.evidence.hours
        self.prior = self.prior & ~(rows & np.isinf(self._mean))
        worth = np.where(self.prior, self._worth, VAGUE)
        failures, exposure = worth + seen, hours + np.where(self.prior, worth * self._mean, 0)
        self._doubt_the_prior(np.flatnonzero(rows), seen[rows], (hours * failures / exposure)[rows])
        if len(worn := np.flatnonzero(rows & self.prior & (self.rows.kind != EXPONENTIAL))):
            self.findings.warn(
                "count-hides-wear",
                "a count of failures says nothing of wear, so the life is taken as exponential,"
                " from"
                " its stated mean.",
                rows=worn,
                choices=[choices.TRUST["stated"]],
            )
        if (
            due := rows & np.isfinite(np.minimum(self.rows.life_limit, self.rows.calendar_limit))
        ).any():
            self._believe(learnt, due, np.arange(due.sum()), of_rates(failures[due], exposure[due]))
        rows &= ~due
        self.rows.kind[rows], self.rows.shape[rows], self.rows.age[rows] = EXPONENTIAL, 1, 0
        self.rows.scale[rows] = (exposure / failures)[rows]
        self.rows.rate_cv[rows] = failures[rows] ** -0.5

    def _from_periods(self, learnt: Learnt) -> None:
        rows, drawn, counts = self._on(PERIODS), self.evidence.drawn, self.evidence.counts
        if drawn is None or counts is None or not rows.any():
            return
        parts = np.unique(self.stock[rows])
        counts = counts if len(parts) == len(counts) else counts[parts]
        self._recorded.add_periods(parts, counts, drawn.period)
        prices = self.parts.cost[parts]
        if (signed := _signed(drawn, self.parts.label)) is not None:
            signed = signed[parts]
        known = prices, self._installed(rows)[parts], *self._prior(rows, parts)
        learnt.history, learnt.recorded = History(counts, drawn.period, *known, signed), parts
        self._doubt_the_silence(rows, parts, learnt.history)
        announce(f"Learning the usage of {counted(len(parts), 'part')}")
        found = replace(forecast(learnt.history, learnt.known), stock=parts)
        found.surprises.thinning[np.isin(parts, self.stock[~rows])] = 1  # it would thin their lives
        learnt.withdrawals.append(found)
        self._silence(rows)

    def _from_totals(self, learnt: Learnt) -> None:
        if not (rows := self._on(TOTAL)).any():
            return
        parts, first = np.unique(self.stock[rows], return_index=True)
        first = np.flatnonzero(rows)[first]
        batch = np.full(len(self.parts), np.nan)
        np.fmax.at(batch, self.stock[rows], self.evidence.batch[rows])
        installed, prices = self._installed(rows)[parts], self.parts.cost[parts]
        used, span = self._sum(self.evidence.used, rows)[parts], self.evidence.span[first]
        self._recorded.add_totals(parts, used, span)
        story = consumed(used, span, batch[parts], installed, *self._prior(rows, parts), prices)
        self._doubt_the_prior(first, used, story.rate * span)
        hour = np.ones(len(parts))
        learnt.withdrawals.append(Withdrawals(parts, hour, story, story.surprises(used)))
        self._silence(rows)

    def _installed(self, rows: Mask) -> Floats:
        """By part; NaN where the list does not say."""
        return self._sum(np.where(self.counted, self.rows.installed, np.nan), rows)

    def _silence(self, rows: Mask) -> None:
        """Usage covers every replacement at these positions, so they add none of their own."""
        self.rows.kind[rows], self.rows.shape[rows], self.rows.rate_cv[rows] = EXPONENTIAL, 1, 0
        self.rows.scale[rows], self.rows.life_limit[rows] = np.inf, np.inf
        self.rows.calendar_limit[rows] = np.inf

    def _doubt_the_prior(self, rows: Ints, seen: Floats, expected: Floats) -> None:
        if len(rows := rows[(seen >= _SEVERAL) & (seen > _SEVERAL * expected)]):
            self.findings.warn(
                "records-above-life",
                "the records show far more demand than the stated life, which still holds the plan"
                " well below them.",
                rows=rows,
                choices=[choices.TRUST["records"]],
            )

    def _doubt_the_silence(self, rows: Mask, parts: Ints, history: History) -> None:
        """A file that covers only some of the parts makes the others look unused."""
        expected = history.stated_rate * history.period * history.counts.shape[1]
        silent = parts[(expected >= _UNLIKELY) & ~history.counts.any(axis=1)]
        if len(doubted := np.flatnonzero(rows & np.isin(self.stock, silent))):
            self.findings.warn(
                "records-below-life",
                "the records show no use at all, where the stated life would have given plenty, so"
                " the plan carries few or none. They may leave such parts out.",
                rows=doubted,
                choices=[choices.TRUST["stated"]],
            )

    def _basis(self) -> Texts:
        rests = {"stated": self._on(STATED) | self.prior}
        for source, word in _WORDS.items():
            rests[word] = rests.get(word, False) | self._on(source)
        bits = sum((np.bincount(self.stock, on) > 0) << at for at, on in enumerate(rests.values()))
        names = ["+".join(w for at, w in enumerate(rests) if n >> at & 1) for n in range(16)]
        basis = np.array(names, dtype=object)[bits]
        kinds, counts = np.unique(np.asarray(bits), return_counts=True)
        each = (
            f"{counted(int(n), 'part')} on {names[kind]}"
            for kind, n in zip(kinds, counts, strict=True)
        )
        self.findings.notes.append(f"demand rests for {', '.join(each)}")
        return basis
