"""All work, and the pieces that are open. Tabs that show the same piece share its desk."""

import asyncio
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import sparewise as sw
from sparewise.app.work import receiving
from sparewise.app.work.desk import Desk
from sparewise.app.work.keeping import Record, Shelf

_MOST_IDLE = 2  # desks that no tab shows, and that stay in memory

# A search gives way to any change of the request, and what is done unasked to anything at all.
Job = Literal["change", "search", "further", "unasked"]


@dataclass(eq=False)
class Room:
    """A desk, the tabs that show it, and the turn that its jobs take."""

    desk: Desk
    watchers: list[Callable[[str], None]] = field(default_factory=list)  # given what has changed
    job: Job | None = None
    waiting: int = 0
    _turn: asyncio.Lock = field(default_factory=asyncio.Lock)

    def tell(self, what: str) -> None:
        for watcher in list(self.watchers):
            watcher(what)

    async def do(self, job: Job, progress: str, work: Callable[[], object], then: str) -> None:
        """On another thread, one job at a time. It goes on if its tab is closed."""
        if self.job == "unasked" or (self.job and job in ("change", "search")):
            self.desk.stop.set()
        self.waiting += 1
        async with self._turn:
            self.waiting -= 1
            self.job, self.desk.progress, self.desk.stop = job, f"{progress}…", threading.Event()
            self.tell("status")
            try:
                await asyncio.to_thread(work)
            finally:
                self.job = None
                self.tell(then)


class Office:
    def __init__(self, shelf: Shelf, scratch: Path) -> None:
        self.shelf, self._scratch = shelf, scratch
        self._rooms: dict[str, Room] = {}

    def room(self, id: str) -> Room:
        room = self._rooms.pop(id, None)
        if room is None or (not room.job and room.desk.work.is_outdated):
            room = Room(Desk(self.shelf.open(id)))
        idle = [own for own, each in self._rooms.items() if not (each.watchers or each.job)]
        for own in idle[:-_MOST_IDLE]:
            del self._rooms[own]
        self._rooms[id] = room
        return room

    def recent(self) -> dict[str, Record | None]:
        """The latest first. A record that is damaged is None."""
        found: dict[str, Record] = {}
        damaged = []
        for id in self.shelf.ids():
            try:
                found[id] = self.shelf.open(id).record
            except sw.InputError:
                damaged.append(id)
        latest = sorted(found.items(), key=lambda pair: pair[1].changed, reverse=True)
        return {**dict(latest), **dict.fromkeys(damaged)}

    def begin(self, paths: Sequence[Path], within: Path | None, key: str = "parts") -> str:
        desk = Desk(self.shelf.new())
        try:
            receiving.begin(desk, paths, within, key)
        except BaseException:
            self.shelf.delete(desk.work.id)
            raise
        self._rooms[desk.work.id] = Room(desk)
        return desk.work.id

    def example(self, name: str) -> str:
        with self.tray() as tray:
            return self.begin([sw.example(name, tray).files[0]], tray)

    def copy(self, id: str) -> None:
        desk = Desk(self.shelf.copy(self.shelf.open(id)))
        desk.change({"name": f"{desk.record.title} (copy)"})

    def rename(self, id: str, name: str) -> None:
        (room := self.room(id)).desk.change({"name": name or None})
        room.tell("all")

    def delete(self, id: str) -> None:
        if room := self._rooms.pop(id, None):
            room.desk.stop.set()
            room.tell("deleted")
        self.shelf.delete(id)

    def new_folder(self) -> Path:
        """It lasts as long as the program."""
        return Path(tempfile.mkdtemp(dir=self._scratch))

    @contextmanager
    def tray(self) -> Iterator[Path]:
        """For files on their way in."""
        try:
            yield (folder := self.new_folder())
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def close(self) -> None:
        for room in self._rooms.values():
            room.desk.stop.set()
