"""Every setting as a flag, made from the settings themselves."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from sparewise.settings.schema import TABLES, Reading, Settings
from sparewise_model.errors import InputError

_REPEATED = (*TABLES, "ignore")


def _flag(name: str) -> inspect.Parameter:
    field = Settings.model_fields[name]
    default = f" Default: {field.default}." if field.default else ""
    spellings = [f"--{name.replace('_', '-')}", *[f"--{name[:-1]}"] * (name in TABLES)]
    option = typer.Option(
        *spellings,
        help=f"{field.description}{default}",
        metavar="KEY=VALUE" if name in TABLES else "VALUE",
    )
    kind = (
        Annotated[list[str] | None, option] if name in _REPEATED else Annotated[str | None, option]
    )
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Puts a flag for each setting in the place of the command's **flags."""
    signature = inspect.signature(command)
    own = list(signature.parameters.values())[:-1]
    names = sorted(Settings.model_fields, key=lambda name: name in Reading.model_fields)
    flags = [_flag(name) for name in names if name != "ships"]
    command.__signature__ = signature.replace(parameters=own + flags)  # type: ignore[attr-defined]
    return command


def value_of(text: str) -> str | None:
    """The word "none" lifts a setting."""
    return None if text.strip().lower() == "none" else text


def pair(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--{flag} takes KEY=VALUE, and was given {text!r}.")
    return key.strip(), value.strip()


def settings_from(flags: Mapping[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for name, given in flags.items():
        if name in TABLES:
            pairs = (pair(text, name) for text in given or ())
            settings |= {f"{name}.{key}": value_of(value) for key, value in pairs}
        elif given is not None:
            settings[name] = given if name in _REPEATED else value_of(given)
    return settings
