"""Input past each stated limit is refused quickly, and ten times the input costs about tenfold.

Every file is synthetic. Each command runs with its memory capped, which needs Linux.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import families
import openpyxl
import pandas as pd
from measuring import Line, process, timed

_CAP = 2_000_000_000  # bytes
_SECONDS = 10
_GROWTH = 15  # "about tenfold", with room for sorting and for caches
_FLAGS = ("--mission=2160", "--min-support=0.9", "--objective=min-cost", "--defaults=cost=1")
_CAPPED = f"""import resource, sparewise.cli
resource.setrlimit(resource.RLIMIT_DATA, ({_CAP}, {_CAP}))
sparewise.cli.main()"""
# What a command takes beyond starting: a first, small one loads the libraries.
_WORK = """import json, resource, sys, time
import sparewise as sw
def work(path):
    sw.solve(sw.load(path, mission=2160, min_support=0.9, objective="min-cost"))
    return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
before, after = map(work, sys.argv[1:])
print(json.dumps([b - a for a, b in zip(before, after)]))"""


def _text(content: Callable[[], str], name: str = "parts.csv") -> Callable[[Path], list[object]]:
    def make(folder: Path) -> list[object]:
        (folder / name).write_text(content())
        return ["solve", folder / name, *_FLAGS]

    return make


def _records(kind: str, content: Callable[[], str]) -> Callable[[Path], list[object]]:
    def make(folder: Path) -> list[object]:
        (folder / "records.csv").write_text(content())
        return [*_text(lambda: "part,cost\nA,1\n")(folder), f"--{kind}", folder / "records.csv"]

    return make


def _large(folder: Path) -> list[object]:
    with (path := folder / "parts.csv").open("wb") as file:
        file.truncate(500_000_001)
    return ["solve", path, *_FLAGS]


def _packed(folder: Path) -> list[object]:
    with (
        zipfile.ZipFile(path := folder / "a.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1) as archive,
        archive.open("xl/sharedStrings.xml", "w", force_zip64=True) as member,
    ):
        for _ in range(201):
            member.write(bytes(10_000_000))
    return ["solve", path, *_FLAGS]


def _stray_cell(folder: Path) -> list[object]:
    book = openpyxl.Workbook()
    book.active.append(["part", "mtbf"])
    book.active["XFD1000000"] = "stray"
    book.save(path := folder / "parts.xlsx")
    return ["solve", path, *_FLAGS]


def _repeated_cell(folder: Path) -> list[object]:
    pd.DataFrame({"mtbf": [1]}).to_excel(small := folder / "small.ods", engine="odf")
    repeated = b'<table:table-row table:number-rows-repeated="1000000000"'
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(path := folder / "a.ods", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<table:table-row", repeated))
    return ["solve", path, *_FLAGS]


def _ledger(parts: int, count: int) -> str:
    months = pd.period_range("1960-01", periods=count, freq="M")
    lines = (f"P{part},{months[part % count]}-15,1\n" for part in range(parts))
    return "part,date,quantity\n" + "".join(lines)


def _weeks(count: int) -> str:
    days = pd.date_range("1980-01-07", periods=count, freq="7D").strftime("%Y-%m-%d")
    return f"part,{','.join(days)}\nA{',1' * count}\n"


def _rows(header: str, row: str, count: int = 1) -> Callable[[], str]:
    return lambda: header + "\n" + "".join(f"P{at},{row}\n" for at in range(count))


# What is past a limit, the figure that its refusal must give, and how to make the command.
_PAST = [
    ("A file of 500 MB", "500,000,000", _large),
    ("A workbook that unpacks to 2 GB", "2,000,000,000", _packed),
    ("5,000,001 rows", "5,000,000", _text(lambda: "part,mtbf\n" + "A,900\n" * 5_000_000)),
    ("A row of 200,000 columns", "16,384", _text(lambda: "part,mtbf" + ",x" * 200_000)),
    ("61 million cells", "60,000,000", _text(lambda: ("1," * 60 + "1\n") * 1_000_000)),
    ("A stray cell at the end of an xlsx sheet", "60,000,000", _stray_cell),
    ("An ods row repeated 1e9 times", "5,000,000", _repeated_cell),
    ("100,000 nested arrays", "32", _text(lambda: "a=" + "[" * 10**5 + "]" * 10**5, "a.toml")),
    ("A key of 100,000 parts", "32", _text(lambda: "a." * 10**5 + "a=1", "a.toml")),
    ("A scenario file of 6 MB", "5,000,000", _text(lambda: "\n" * 6_000_000, "a.toml")),
    ("A row's demand", "5,000,000", _text(_rows("part,mtbf", "0.0001"))),
    ("All rows' demand", "50,000,000", _text(_rows("part,mtbf", "0.001", 30))),
    (
        "Replacements at a position",
        "20,000",
        _text(_rows("part,distribution,mtbf,shape", "weibull,0.01,2")),
    ),
    ("Units installed", "1,000,000,000", _text(_rows("part,mtbf,installed", "1e12,2e9"))),
    ("Periods of usage", "2,000", _records("usage", lambda: _weeks(2001))),
    ("Parts times periods", "50,000,000", _records("usage", lambda: _ledger(100_000, 600))),
    (
        "A quantity used",
        "1,000,000,000",
        _records("usage", _rows("part,2024-01,2024-02,2024-03", "1,2e9,1")),
    ),
    (
        "Units in a life record",
        "1,000,000,000",
        _records("lives", _rows("part,time,failed,count", "5,yes,2e9")),
    ),
    (
        "Life records with intervals",
        "200,000",
        _records("lives", lambda: "part,time,upper,failed\n" + "A,5,9,yes\n" * 200_001),
    ),
    (
        "A sweep of 1e9 cases",
        "100,000",
        lambda folder: [
            "sweep",
            *_text(_rows("part,mtbf", "900"))(folder)[1:],
            *(
                f"--vary={name}={','.join(map(str, range(1, 1001)))}"
                for name in ("budget", "max_volume", "max_weight")
            ),
        ],
    ),
]


def refusals(quick: bool) -> Iterator[Line]:
    for work, figure, make in _PAST:
        if quick and make is _packed:
            continue
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-c", _CAPPED, *map(str, make(Path(folder)))]
            seconds, done = timed(partial(subprocess.run, command, capture_output=True, text=True))
        refused = done.returncode > 0 and figure in done.stderr and "Traceback" not in done.stderr
        found = f"refused in {seconds:.1f} s" if refused else repr(done.stderr[-200:])
        yield Line(work, found, f"{_SECONDS} s, 2 GB", refused and seconds <= _SECONDS)


def growth(quick: bool) -> Iterator[Line]:
    """Reading and solving, in processor time and peak memory beyond those of starting."""
    usual = 3_000 if quick else 10_000
    for suffix in ("csv", "xlsx"):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{count}.{suffix}") for count in (20, usual, 10 * usual)]
            for path in paths:
                table = families.parts(int(path.stem), 1)
                (table.to_csv if suffix == "csv" else table.to_excel)(path, index=False)
            small, large = (json.loads(process("-c", _WORK, paths[0], p)[2]) for p in paths[1:])
        time, memory = (more / less for less, more in zip(small, large, strict=True))
        yield Line(
            f"{10 * usual:,} parts in {suffix} ({large[0]:.1f} s, {large[1]:.0f} MB),"
            f" against {usual:,}",
            f"{time:.1f}× the time, {memory:.1f}× the memory",
            f"{_GROWTH}×",
            max(time, memory) <= _GROWTH,
        )
