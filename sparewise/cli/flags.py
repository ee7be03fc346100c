"""Every setting as a flag, made from the settings themselves."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from sparewise.settings.schema import LISTS, TABLES, by_topic, described
from sparewise_model.errors import InputError

_KEYED = (*TABLES, "ships")
_OF_A_SHIP = 'A setting of one ship of a fleet, as Alpha.mission="120 d".'
_REPEATED = (*_KEYED, *LISTS)
_SWITCHES = ("--one-per-line",)
_ANSWERS = ("true", "false", "yes", "no", "on", "off", "1", "0", "none")
_NEVER_LIFTED = ("ignore",)  # its entries are headers, and a header may be the word none


def flag(name: str) -> Any:
    """A setting as an option of a command."""
    spellings = [f"--{name.replace('_', '-')}"]
    if name in TABLES and name.endswith("s"):  # one entry at a time, so the singular fits too
        spellings.append(f"--{name[:-1]}")
    metavar = "KEY=VALUE" if name in _KEYED else "VALUE"
    return typer.Option(
        *spellings, help=_OF_A_SHIP if name == "ships" else described(name), metavar=metavar
    )


def _parameter(name: str) -> inspect.Parameter:
    option = flag(name)
    kind = (
        Annotated[list[str] | None, option] if name in _REPEATED else Annotated[str | None, option]
    )
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Puts a flag for each setting in the place of the command's **flags."""
    signature = inspect.signature(command)
    own = list(signature.parameters.values())[:-1]
    flags = [_parameter(name) for topic in by_topic().values() for name in topic]
    command.__signature__ = signature.replace(parameters=own + flags)  # type: ignore[attr-defined]
    return command


class ByTopic(TyperCommand):
    """A command whose help groups the flags by purpose, and ends with its epilog as an example."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """A setting that is true or false is true where its flag stands alone."""
        after = [word.lower() for word in [*args[1:], ""]]
        filled = [
            f"{word}=true" if word in _SWITCHES and value not in _ANSWERS else word
            for word, value in zip(args, after, strict=False)
        ]
        return super().parse_args(ctx, filled)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        topics = by_topic()
        topic_of = {name: topic for topic, names in topics.items() for name in names}
        sections: dict[str, list[Any]] = {title: [] for title in ("Input and output", *topics)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections[topic_of.get(parameter.name or "", "Input and output")].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  sparewise {self.name} {self.epilog}\n")


def value_of(text: str) -> str | None:
    """The word "none" lifts a setting."""
    return None if text.strip().lower() == "none" else text


def pair(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--{flag} takes KEY=VALUE, and was given {text!r}.")
    return key.strip(), value.strip()


def settings_from(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, as keywords for `load`. A repeatable flag arrives as a list."""
    settings: dict[str, Any] = {}
    for name, given in flags.items():
        if given is None:
            continue
        if name not in _REPEATED:
            settings[name] = value_of(given)
        elif len(given) == 1 and value_of(given[0]) is None and name not in _NEVER_LIFTED:
            settings[name] = None
        elif name == "usage_where":  # a header that is named again gains a value
            for key, value in (pair(text, "usage-where") for text in given):
                earlier = settings.get(f"{name}.{key}") or []
                settings[f"{name}.{key}"] = None if value_of(value) is None else [*earlier, value]
        elif name in _KEYED:
            pairs = (pair(text, name) for text in given)
            settings |= {f"{name}.{key}": value_of(value) for key, value in pairs}
        else:
            settings[name] = given
    return settings
