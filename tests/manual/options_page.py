"""The page of every command, argument and option. It holds the texts of `--help`."""

import inspect
import re
from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

import typer.main

from rig.cli._app import _app
from tests.manual.markdown import heading, link, listed, page, table

INTRODUCTION = """\
This page lists every command with its arguments and options. `phaserig COMMAND --help` prints the same in a terminal.
[Commands](commands.md) has examples, the exit codes and the options of the window's command, `phaserig-gui`."""  # noqa: E501
_HEADER = ["Argument or option", "Default", "Meaning"]
_SHARED = {
    "Options for reading a file": (
        "You need these only for a file that is ambiguous. See [Files in](files-in.md).",
        *("import", "distributor"),
    ),
    "Options for the times of a log": (
        "You need these only for a log whose times are ambiguous.",
        *("import", "steady"),
    ),
    "Options of every calibration": (
        "[Calibration](../how-to/calibration.md) shows how to use them.",
        *("calibrate zero", "calibrate wilson"),
    ),
}
"""Each group's introduction, and two commands that have nothing else in common."""


class Row(NamedTuple):
    """One argument or option."""

    name: str
    default: str
    meaning: str


class Command(NamedTuple):
    name: str
    help: str
    usage: str
    rows: list[Row]


def options_page() -> str:
    """Return the text of options.md."""
    commands = {command.name: command for command in all_commands()}
    groups = _shared_options(commands)
    summaries = ([link(name), each.help.partition("\n\n")[0]] for name, each in commands.items())
    blocks = [INTRODUCTION, table(["Command", "What it does"], summaries)]
    for command in commands.values():
        taken = [title for title, rows in groups.items() if set(rows) <= set(command.rows)]
        own = [row for row in command.rows if not any(row in groups[title] for title in taken)]
        blocks += [heading(2, command.name), command.help, f"```\n{command.usage}\n```"]
        blocks.append(table(_HEADER, own))
        if taken:
            blocks.append(f"It also takes {listed([f'the {link(t, t.lower())}' for t in taken])}.")
    for title, rows in groups.items():
        blocks += [heading(2, title), _SHARED[title][0], table(_HEADER, rows)]
    return page("Commands and options", blocks)


def _shared_options(commands: dict[str, Command]) -> dict[str, list[Row]]:
    """Return the rows of each group of options that stands once on the page."""
    groups: dict[str, list[Row]] = {}
    for title, (_, first, second) in _SHARED.items():
        earlier = [row for rows in groups.values() for row in rows]
        common = (row for row in commands[first].rows if row in commands[second].rows)
        groups[title] = [row for row in common if row.name.startswith("`--") and row not in earlier]
    return groups


def all_commands(group: Any = None, prefix: str = "") -> Iterator[Command]:
    """Yield each command that the help lists, in its order."""
    group = group or typer.main.get_command(_app)
    for name, command in group.commands.items():
        if command.hidden:
            continue
        if hasattr(command, "commands"):
            yield from all_commands(command, f"{prefix}{name} ")
            continue
        context = typer.Context(command)
        shown = [each for each in command.params if not each.hidden]
        needed = [_usage(each, context) for each in shown if each.required or _is_argument(each)]
        options = ["[OPTIONS]"] if len(needed) < len(shown) else []
        usage = " ".join([f"phaserig {prefix}{name}", *needed, *options])
        rows = [
            Row(f"`{_name(each, context)}`", _default(each), _text(each.help)) for each in shown
        ]
        yield Command(prefix + name, _text(command.help), usage, rows)


def _is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def _name(parameter: Any, context: typer.Context) -> str:
    if _is_argument(parameter):
        return (parameter.metavar or parameter.name.upper()) + (
            "..." if parameter.nargs < 0 else ""
        )
    return re.sub(r"<(?:list\[)?(.*?)]?>", r"\1", parameter.get_help_record(context)[0])


def _usage(parameter: Any, context: typer.Context) -> str:
    name = _name(parameter, context)
    return name if parameter.required else f"[{name}]"


def _default(parameter: Any) -> str:
    default = parameter.default
    if parameter.required:
        return "*needed*"
    if isinstance(parameter.show_default, str):
        return parameter.show_default
    if default is None or default is False or default == "" or not parameter.show_default:
        return "–"
    return f"`{default.value if isinstance(default, Enum) else default}`"


def _text(help_text: str | None) -> str:
    """Return a help text as Markdown. An option goes in backticks, so that its dashes are kept."""
    paragraphs = inspect.cleandoc(help_text or "").split("\n\n")
    text = "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)
    return re.sub(r"(?<![\w`])--[a-z][a-z-]*", r"`\g<0>`", re.sub(r"[*<]", r"\\\g<0>", text))
