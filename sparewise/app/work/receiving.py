"""Files that are given: where each goes, and which choices outlast it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import sparewise as sw
from sparewise.app.work import keys, modes, naming
from sparewise.app.work.desk import Desk
from sparewise.app.work.keeping import Other, Request, harmless

# These are true of one file alone: another has other rows, and covers other days.
_OF_ONE_FILE = {
    "parts": ("not_parts", "keep_rows"),
    "usage": ("usage_from", "usage_to", "trust"),
    "lives": ("trust",),
}
_NOT_LACKING = ("bad-value", "wrong-place")  # any other doubt names a setting that fits no table
_MOST_NEWS = 12  # sentences that were not yet noted
_MOST_SAID = 12  # choices in a sentence


def is_scenario(path: Path) -> bool:
    return path.name.lower().endswith((".toml", ".toml.txt", ".zip")) or path.is_dir()


def begin(desk: Desk, paths: Sequence[Path], within: Path | None, key: str = "parts") -> None:
    """New work, from tables or from a scenario, which may name only the files `within`."""
    scenarios = list(filter(is_scenario, paths))
    if len(scenarios) > 1:
        raise sw.InputError("Give one scenario at a time.")
    if not scenarios:
        desk.suggest(modes.FIRST_REQUEST)
        return receive(desk, key, paths)
    check = sw.check(scenarios[0], within=within)
    stated = keys.flattened(check.settings)
    named = {key: Path(stated.pop(key)) for key in list(stated) if keys.is_file(key)}
    if not check.settings or (scenarios[0] in named.values() and not len(check.columns)):
        raise sw.InputError("\n".join(doubt.plain for doubt in check.doubts))
    files = {key: desk.work.add(path) for key, path in named.items() if path.is_file()}
    desk.adopt(Request(files=files, settings=stated))
    desk.work.update(awaited={k: harmless(p.name) for k, p in named.items() if k not in files})
    if others := [path for path in paths if path not in (*scenarios, *named.values())]:
        receive(desk, None, others)
    return desk.read()


def receive(desk: Desk, key: str | None, paths: Sequence[Path]) -> None:
    """`key` is the place at which they were dropped. A file that is refused changes nothing."""
    before, work = desk.record, desk.work
    try:
        places = _places(desk, key, paths)
        news = _put(desk, places)
        role = keys.split(next(iter(places)))[1]
        refused = desk.check and not desk.check.scenario
        # Beside usage a list needs few columns, so that a ledger may pass for one.
        doubtful = role == "parts" and "usage" in before.request.files
        if len(paths) == 1 and desk.check and refused and (doubtful or desk.check.columns.empty):
            meant = _kind_of(paths[0])
            if meant and meant != role:
                work.update(**dict(before))
                news = _put_where_meant(desk, paths[0], meant, key)
        since = (line for line in desk.record.news if line not in before.news)
        work.update(news=list(dict.fromkeys([*before.news, *news, *since]))[-_MOST_NEWS:])
    except sw.InputError:
        work.update(**dict(before))
        desk.read()
        raise
    finally:
        work.tidy()
    if desk.record.request.files != before.request.files:
        desk.outcome = None
        work.update(current=None)


def _places(desk: Desk, key: str | None, paths: Sequence[Path]) -> dict[str, Path]:
    """By their names where those are known, or else where they were dropped or by their kinds."""
    files, awaited = desk.record.request.files, desk.record.awaited
    names = {own: Path(file).name for own, file in files.items()} | awaited
    known = awaited if key and len(paths) == 1 else names
    places = {own: path for path in paths for own in known if known[own] == path.name}
    strangers = [path for path in paths if path not in places.values()]
    lacking = {name: own for own, name in awaited.items() if own not in places}
    if len(strangers) == 1 and key is None and len(lacking) == 1:
        key = next(iter(lacking.values()))
    elif len(paths) > 1:
        key = None
    for path in strangers:
        own = key or _kind_of(path) or "parts"
        if own in places or (
            key is None and own == "parts" and own not in names and any(map(_is_list, names))
        ):
            raise sw.InputError(
                f"It is not clear what {path.name} is for. Give one file at a time, each in its"
                " own box. A fleet's lists go in one workbook, with a sheet for each ship."
            )
        held = files | awaited
        sharing = [k for k in held if held[k] == held.get(own)]
        alike = [k for k in sharing if _is_list(own) or keys.split(k)[1] == keys.split(own)[1]]
        places |= dict.fromkeys([own, *alike], path)
    return places


def _is_list(key: str) -> bool:
    return keys.split(key)[1] == "parts"


def _kind_of(path: Path) -> str | None:
    """The setting that it is for, if that is plain. Raises if it is no table at all."""
    check = sw.check(path)
    first = check.doubts[0] if check.doubts else None
    if first and first.code == "wrong-place":
        return first.setting
    if first and not first.choices and check.excerpt() is None:
        raise sw.InputError(first.plain)
    read = set(check.columns["read_as"])
    return "parts" if "cost" in read and read & {"mtbf", "rate", "scale", "used"} else None


def _put_where_meant(desk: Desk, path: Path, meant: str, key: str | None) -> list[str]:
    """Unless that would push another file out."""
    what, held = naming.FILES[meant].lower(), desk.record.request.files
    if any(keys.split(own)[1] == meant for own in held):
        raise sw.InputError(
            f"{path.name} does not fit there, and looks like the {what}. Nothing was changed. To"
            f" use it so, give it in the box “{naming.FILES[meant]}”."
        )
    return [
        f"{path.name} looks like the {what}, and was taken as that.",
        *_put(desk, {meant: path}),
    ]


def _put(desk: Desk, places: Mapping[str, Path]) -> list[str]:
    """Gives what the user is to be told."""
    before = desk.record
    files = {key: desk.work.add(path) for key, path in places.items()}
    new = [key for key in files if files[key] != before.request.files.get(key)]
    replaced = [key for key in new if key in before.request.files]
    news = [
        f"The scenario names {name}. {places[key].name} is used in its place."
        for key, name in before.awaited.items()
        if key in places and places[key].name != name
    ]
    if not new:
        return ["That is the file which this work has already. Nothing was changed."]
    own = {
        setting: "another file has other rows" if _is_list(key) else "it was said of other records"
        for key in (replaced or [k for k in new if not _is_list(k) and k not in before.awaited])
        for setting in desk.settings
        if keys.split(setting)[1] in _OF_ONE_FILE.get(keys.split(key)[1], ())
        and keys.split(key)[0] in ("", keys.split(setting)[0])
    }
    desk.change(files | dict.fromkeys(own))
    desk.read()
    while replaced and (lacking := _lacking(desk)):
        own |= dict.fromkeys(lacking, "the new file has no such thing")
        desk.change(dict.fromkeys(lacking))
        desk.read()
    for why in dict.fromkeys(own.values()):
        dropped = {key: before.request.settings[key] for key in own if own[key] == why}
        news.append(f"No longer in force, since {why}: {_listed(dropped)}.")
    if replaced:
        news.insert(0, _of_replacing(desk, before.request, replaced))
    earlier = [kept for kept in before.plans if kept.request.lists == before.request.lists]
    if any(map(_is_list, replaced)) and earlier:
        last = before.plan(before.current) or earlier[-1]  # new usage has taken it off show
        compared = [other for other in before.compared if other.plan != last.number]
        name = last.name or f"{Path(last.request.lists[0]).stem}, {last.made:%d %b %Y}"
        plans = [p.model_copy(update={"name": name}) if p == last else p for p in before.plans]
        desk.work.update(plans=plans, compared=[*compared, Other(plan=last.number)])
        news.append(f"Your last plan is kept as “{name}”. Compare sets it beside the next.")
    return list(dict.fromkeys(news))


def _lacking(desk: Desk) -> list[str]:
    """The settings that name a sheet, header, ship, class or part that is not there."""
    doubts = desk.check.doubts if desk.check else []
    named = [d.setting for d in doubts if d.setting and d.code not in _NOT_LACKING]
    return [key for setting in named for key in keys.under(desk.settings, setting)]


def _of_replacing(desk: Desk, before: Request, replaced: Sequence[str]) -> str:
    files = desk.record.request.files
    pairs = dict.fromkeys((Path(files[key]).name, Path(before.files[key]).name) for key in replaced)
    said = "; ".join(
        f"{new} took the place of {old if old != new else 'the earlier one'}" for new, old in pairs
    )
    stays = dict.fromkeys(Path(file).name for key, file in files.items() if key not in replaced)
    still = f" Still in use: {', '.join(stays)}." if stays else ""
    return f"{said}. Your request stands, and so do the choices listed under Files.{still}"


def _listed(settings: Mapping[str, object]) -> str:
    each = [naming.said(key, value) for key, value in settings.items()]
    more = f"; and {len(each) - _MOST_SAID:,} more" if len(each) > _MOST_SAID else ""
    return "; ".join(each[:_MOST_SAID]) + more
