"""How life records spell their columns, and how they say that a unit failed."""

import unicodedata
from functools import lru_cache

import numpy as np

from sparewise.formats.cells import distinct_texts
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table.kinds import Kind
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Mask, Texts

AGES = ("time", "entry", "upper")
OUTCOMES = ("failed", "censored", "status")  # a yes means failed, not failed, or who knows

_COLUMNS = {
    "time": """time, times, life, lifetime, age, duration, time to failure, ttf, failure time,
        time to failure or suspension, time to event, running time, run time, operating time,
        time in service, service time, time on test, survival time, age at failure, age at removal,
        time since new, tsn, state end time, lower, lower bound, 时间, 寿命, 工作时间, 运行时间,
        使用时间, 失效时间, 故障时间, 已工作时间""",
    "entry": """entry, entry age, entry time, age at entry, start age, age at start, truncation,
        left truncation, truncation time, 进入时间, 起始役龄, 左截断时间""",
    "upper": "upper, upper bound, upper time, time upper, failed by, 上限, 时间上限",
    "count": """count, counts, quantity, qty, frequency, freq, number of units, no of units,
        unit count, number in state, 数量, 个数, 台数, 频数""",
    "failed": """failed, failure, fail, has failed, is failed, event, event observed, observed,
        是否失效, 是否故障, 失效, 故障""",
    "censored": """censored, is censored, right censored, suspended, suspension, survived,
        still running, 是否删失, 是否截尾, 删失, 截尾""",
    "status": """status, state, outcome, result, condition, f/s, f or s, state f or s, censor,
        censoring, censoring indicator, event type, failed/suspended, failure/suspension, 状态,
        结果""",
}


def _keys(spellings: str) -> set[str]:
    return set(map(vocabulary.key, spellings.split(",")))


_SPELLINGS = {key: column for column, spellings in _COLUMNS.items() for key in _keys(spellings)}
_AFTER_UNIT = _keys("run, to failure, in service, at failure, at removal, since new")
_VAGUE = {"category", "type", "kind", "class", "code", "flag", "indicator"}
_LEGENDS = _keys("y/n, yes/no, 1/0, 0/1, t/f, true/false, f/s, 是/否")
_YES, _NO = {"yes", "y", "true", "t", "1", "1.0", "是"}, {"no", "n", "false", "0", "0.0", "否"}
_FAILED = {"failed", "failure", "fail", "broken", "失效", "故障", "损坏"}
_WORKING = {"s", "c", "suspended", "suspension", "censored", "right censored", "survived", "ok"}
_WORKING |= {"running", "working", "in service", "not failed", "still running", "unfailed"}
_WORKING |= {"删失", "截尾", "正常", "未失效", "未故障", "在用"}


@lru_cache(maxsize=4096)
def recognise(text: str) -> Header | None:
    if not text or len(text) > vocabulary.LONGEST_HEADER:
        return None
    words = vocabulary.words(text)
    for end in range(len(words), 0, -1):
        start, rest = "".join(words[:end]), "".join(words[end:])
        column = _SPELLINGS.get(start)
        if column and (not rest or (column in OUTCOMES and rest in _LEGENDS)):
            return Header(column)
        if column in AGES and (unit := _unit(rest)):
            return Header(column, unit)
        # "Hours" and "Days in service" name the time by its unit. "Year" and "Min" need not.
        plural = start.endswith(("s", "小时"))
        if plural and (not rest or rest in _AFTER_UNIT) and (unit := _unit(start)):
            return Header("time", unit)
    if (header := recognition.recognise(text)) and header.column in ("part", "name"):
        return header
    bracketed = recognition.BRACKETS.fullmatch(unicodedata.normalize("NFKC", text))
    if bracketed and (header := recognise(bracketed[1])):
        return Header(header.column, unknown=bracketed[2])
    return None


def _unit(text: str) -> vocabulary.Unit | None:
    """Only a unit that is named: `find_unit` takes "each" for the plain one."""
    unit = vocabulary.find_unit(text, "time")
    return unit if vocabulary.find_unit(text, None) is None else None


KIND = Kind(recognise, (["time"], OUTCOMES), repeatable=["part", *_COLUMNS])


def is_status(table: Table, place: int) -> bool:
    """A header such as "Category" may mean anything, so its cells must show both outcomes."""
    if _VAGUE.isdisjoint(vocabulary.words(table.headers[place])):
        return False
    words = set(map(vocabulary.loosely, distinct_texts(table.columns[place])[1])) - {""}
    return bool(words & _WORKING) and set() < words - _WORKING <= {"f", *_FAILED}


def read_outcomes(column: str, cells: Texts, findings: Findings) -> tuple[Mask, Mask]:
    """Which units failed, and the rows that do not say."""
    place, unlike = distinct_texts(cells)
    words = list(map(vocabulary.loosely, unlike))
    meaning = dict.fromkeys(_FAILED, 1) | dict.fromkeys(_WORKING, 0)
    if column != "status":
        yes = int(column == "failed")
        meaning |= dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, 1 - yes)
    # F is "failed" beside S, and "false" beside T. Only under `failed` do the two differ.
    states, truths = not _WORKING.isdisjoint(words), "t" in words
    if column == "censored" or (not truths and (states or column == "status")):
        meaning["f"] = 1
    elif column == "failed" and truths and not states:
        meaning["f"] = 0
    read = np.array([meaning.get(word, -1) for word in words])[place]
    message = "must be yes or no, or else failed or suspended."
    if column == "status":
        message = (
            "must be failed or suspended. For yes and no, or 1 and 0, head the column failed or"
            " censored, to say which a yes means."
        )
    findings.bad_rows("unknown-outcome", column, read < 0, message, cells)
    return read == 1, read < 0
