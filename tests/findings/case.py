"""A small input, all synthetic, on which one kind of finding arises."""

from dataclasses import dataclass, field

import sparewise as sw
from sparewise.findings import findings_of

REQUEST = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost"}


@dataclass(frozen=True)
class Case:
    """The first of `files` is the source. Each is text, bytes, or a function that writes a path.

    `settings` are laid over the usual request. `answers` are what a user would give a choice, by
    its setting or by what it `needs`. With `stock`, that allowance is judged and nothing is solved.
    """

    code: str
    files: dict
    settings: dict = field(default_factory=dict)
    answers: dict = field(default_factory=dict)
    stock: str | None = None

    def write(self, folder):
        for name, content in self.files.items():
            if callable(content):
                content(folder / name)
            else:
                data = content if isinstance(content, bytes) else content.encode()
                (folder / name).write_bytes(data)

    def run(self, settings):
        """In the folder of its files: the findings of its kind, and the result if there is one."""
        check = sw.check(next(iter(self.files)), **settings)
        found, result = check.doubts, None
        if check.scenario is not None:
            try:
                job = sw.evaluate if self.stock else sw.solve
                result = job(check.scenario, *filter(None, [self.stock]))
                found = result.doubts
            except sw.InfeasibleError as error:
                found = [*found, *error.causes]
            except sw.InputError as error:
                found = findings_of(error)
        return [each for each in found if each.code == self.code], result
