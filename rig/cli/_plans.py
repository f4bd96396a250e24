"""Plans at the command line: checking one, and listing what became of its rows."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from rig.cli._console import show, tell, tell_each
from rig.cli._reading import reads_tables
from rig.core import RigError

if TYPE_CHECKING:
    from rig.core import Condition, Plan, PlanRow
    from rig.logs import Listing
    from rig.rigfile import Rig

InOrder = Annotated[bool, Option("--in-order", help="Run the plan's rows in the table's order.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--with",
        metavar="SETTING=VALUE",
        help='Change a setting of the plan, such as scatter=0.5 or "order=up and down". May'
        " be repeated.",
    ),
]

commands = typer.Typer()


@commands.command()
@reads_tables
def plan(
    source: Annotated[
        str,
        Argument(metavar="RIG | SESSION", help="A rig file or a preset's name, or a session file."),
    ],
    table: Annotated[
        Path | None, Argument(metavar="TABLE", help="The table of the plan to check.")
    ] = None,
    in_order: InOrder = False,
    settings: Settings = None,
    save: Annotated[
        Path | None, Option(metavar="CSV", help="Write the plan and its settings to this new file.")
    ] = None,
) -> None:
    """Check a plan, or list the outcome of a session's plan.

    With a rig and a table, it lists the rows in running order, and the expected time. With a
    session, it lists what became of each row.
    """
    from rig.engine import errors_naming_the_file
    from rig.engine.autopilot import (
        checked_rows,
        duration_text,
        expected_seconds,
        read_plan,
        recorded_plan,
        recorded_rows,
        require_autopilot,
        summary,
        write_plan,
    )
    from rig.pipeline import Pipeline
    from rig.rigfile import load_rig
    from rig.session import Session, is_session

    if table:
        rig_file = load_rig(source)
        with errors_naming_the_file(rig_file):
            require_autopilot(rig_file.rig)
        read = read_plan(table, rig_file.rig, tell)
        found = with_options(read, rig_file.rig, settings, {}, in_order=in_order)
        rows = checked_rows(found, Pipeline(rig_file))
    elif Path(source).is_file() and is_session(Path(source)):
        if settings:
            raise RigError("--with changes a plan's table, and not what a session has recorded")
        with Session(Path(source)) as session:
            found, rows, rig_file = recorded_plan(session), recorded_rows(session), session.rig_file
    else:
        raise RigError(f"{source}: not a session. To check a plan, give the rig and then its table")
    if save:
        write_plan(save, found, rig_file.rig, overwrite=False)
    show(_listing(found, rows, rig_file.rig, with_outcomes=not table))
    if seconds := expected_seconds(found, rig_file.rig, rows):
        text = f"The waiting rows will take roughly {duration_text(seconds)}"
        if table and found.scatter_percent:
            longer = max(found.longest_record_s - rig_file.rig.steady.window_s, 0)
            most = seconds + longer * sum(row.state == "waiting" for row in rows)
            text += f", or {duration_text(most)} if every record runs to its longest"
        tell(text)
    tell(summary(rows))
    if table and any(row.state == "refused" for row in rows):
        raise typer.Exit(1)


def with_options(
    read: "Plan",
    rig: "Rig",
    settings: Sequence[str] | None,
    constants: Mapping[str, float],
    *,
    in_order: bool,
) -> "Plan":
    """Return a plan with what the options add to it, and print its warnings."""
    from rig.engine.autopilot import checked_plan, is_for_regulator, plan_warnings

    if constants and is_for_regulator(read.names, rig):
        raise RigError("A plan for the regulator chooses every set-point, so it goes without --set")
    if both := [name for name in constants if name in read.names]:
        raise RigError(f"--set {both[0]}: the plan sets it")
    found = _with_settings(read, rig, settings, in_order=in_order)
    if constants:
        fields = dict(found)
        fields["conditions"] = [{**constants, **each} for each in found.conditions]
        fields["reference"] = found.reference and {**constants, **found.reference}
        try:
            found = checked_plan(rig, **fields)
        except RigError as error:
            raise RigError(f"--set: {error}") from error
    tell_each(plan_warnings(found, rig))
    return found


def _with_settings(
    found: "Plan", rig: "Rig", settings: Sequence[str] | None, *, in_order: bool
) -> "Plan":
    """Return the plan with the settings of `--with` in place of its own."""
    from rig.core import parse_scientific, split_header, suggest
    from rig.engine.autopilot import SETTINGS, checked_plan

    fields = dict(found)
    if in_order and found.order != "up and down":
        fields["order"] = "as written"
    by_name = {split_header(header)[0]: (field, kind) for field, (header, kind) in SETTINGS.items()}
    try:
        for text in settings or ():
            name, _, value = (part.strip() for part in text.partition("="))
            if name == "reference":
                fields[name] = parse_condition(value)
            elif name in by_name:
                field, kind = by_name[name]
                fields[field] = value if kind is str else parse_scientific(value)
            else:
                hint = suggest(name, [*by_name, "reference"])
                raise RigError(f"there is no setting {name!r}; {hint}")
        return checked_plan(rig, **fields)
    except RigError as error:
        raise RigError(f"--with: {error}") from error


def parse_condition(text: str) -> "Condition":
    """Return the values in a text like "G=150 x_in=0.3 T_sat=40 q=5000"."""
    from rig.core import parse_scientific

    pairs = [part.partition("=") for part in text.split()]
    names = {name for name, sign, _ in pairs if name and sign}
    if not pairs or len(names) != len(pairs):
        raise RigError(f'{text}: write it like "G=150 x_in=0.3 T_sat=40 q=5000"')
    return {name: parse_scientific(value) for name, _, value in pairs}


def _listing(
    found: "Plan", rows: Sequence["PlanRow"], rig: "Rig", *, with_outcomes: bool
) -> "Listing":
    """Return a plan's table. `with_outcomes` adds what a run made of each row."""
    from rig.engine.autopilot import columns_named, is_for_regulator
    from rig.logs import Cell, Listing

    columns = columns_named(found.names, rig)
    targets = [column.header for column in columns.values()]
    headers = ["row", *targets, "state"]
    brief = list(headers)
    if with_outcomes:
        headers += ["point", "time [s]", *(f"reached_{header}" for header in targets)]
        brief += ["point", "time [s]"]
    added = []
    if found.order == "up and down" or not is_for_regulator(found.names, rig):
        added.append("direction")
    if found.reference:
        added.append("is_reference")
    lines = []
    for row in rows:
        cells: list[Cell] = [row.number, *(row.target[name] for name in columns), row.state]
        if with_outcomes:
            cells += [row.point, row.seconds, *map((row.reached or {}).get, columns)]
        more = {"direction": row.direction, "is_reference": "yes" if row.is_reference else ""}
        lines.append([*cells, row.note, *(more[header] for header in added)])
    return Listing([*headers, "problem", *added], lines, [*brief, *added, "problem"])
