"""The commands of the guided calibration procedures, such as phaserig calibrate bath."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

from rig.cli._arguments import RigArgument, positive
from rig.cli._console import show, tell, tell_each
from rig.cli._reading import reads_tables
from rig.cli._wildcards import expand_wildcards
from rig.core import RigError

_THERMOMETER_LIMITS = {"drift", "scatter"}
_IN_A_BATH = {"channel", "temperatures", "bath"} | _THERMOMETER_LIMITS
_REFERENCE = {"reference", "reference_name", "reference_uncertainty"}
_PROCEDURES = {
    "bath": ("Calibrate thermometers against a reference in a bath.", _IN_A_BATH | _REFERENCE),
    "reference": (
        "Calibrate any channel against a reference. That may be a gauge, a balance or another"
        " channel.",
        _REFERENCE
        | _THERMOMETER_LIMITS
        | {"channel", "values", "step", "weighed", "density", "atmosphere"},
    ),
    "zero": (
        "Measure the zero of sensors. It is for differential pressures, gauge pressures, flows and"
        " powers.",
        {"channel", "equalised"},
    ),
    "match": ("Match each subsection's two water thermometers.", _IN_A_BATH),
    "walls": ("Calibrate the wall thermocouples against the water.", _IN_A_BATH),
    "heat-balance": (
        "Measure the heat losses.\n\nThe rig file's limits decide when the rig is steady. Only a"
        " double pipe also applies --drift and --scatter.",
        {"step"} | _THERMOMETER_LIMITS,
    ),
    "wilson": ("Find the jacket's coefficient by a Wilson plot.", {"step"}),
    "single-phase": (
        "Check the rig with liquid flow. It tests the heat balance, Nu and the friction factor.",
        {"step"},
    ),
}
"""Each procedure's help, and which it takes of the options that only some take."""


class _ProcedureCommand(TyperCommand):
    """A command whose help leaves out the options that its procedure does not use."""

    def __init__(self, name: str, **settings: Any) -> None:
        super().__init__(name, **settings)
        of_some = set[str]().union(*(options for _, options in _PROCEDURES.values()))
        for parameter in settings["params"]:
            parameter.hidden = parameter.name in of_some - _PROCEDURES[name][1]


def add_procedures(commands: typer.Typer) -> None:
    """Add a command for each procedure."""
    for name, (text, _) in _PROCEDURES.items():
        commands.command(name, cls=_ProcedureCommand, help=text)(_procedure)


def _uncertainty(text: str) -> str:
    if text:
        try:
            positive(float(text.strip().removesuffix("%").replace(",", ".")))
        except ValueError:
            raise typer.BadParameter("write it like 0.5, or like 0.5%") from None
    return text


@reads_tables
def _procedure(
    context: typer.Context,
    rig: RigArgument,
    sources: Annotated[
        list[Path] | None,
        Argument(
            metavar="SOURCE",
            help="The session of a running rig, to measure now. Or recorded sessions and tables."
            " Without a source, the last measurement is shown again.",
            callback=expand_wildcards,
        ),
    ] = None,
    channel: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A channel to calibrate. In the name, * stands for any text. May be repeated.",
        ),
    ] = None,
    temperatures: Annotated[
        str,
        Option(
            metavar="LIST",
            help='On a running rig, the temperatures of the steps in degC, such as "10 25.5 40".',
        ),
    ] = "",
    bath: Annotated[
        str,
        Option(
            metavar="OUTPUT",
            help="On a running rig, the bath that PhaseRig sets for each step. Write none to set"
            " it by hand.",
        ),
    ] = "",
    step: Annotated[
        list[str] | None,
        Option(
            metavar="SETPOINTS",
            help='On a running rig, the set-points of one step, such as "water=20 heater=0".'
            " Repeat it for each step.",
        ),
    ] = None,
    values: Annotated[
        str,
        Option(
            metavar="LIST",
            help="On a running rig, the values to which you bring the channel by hand, such as"
            ' "200 400".',
        ),
    ] = "",
    reference: Annotated[
        str,
        Option(
            metavar="NAME",
            help="The channel or column of the reference. Without it, you type each of its"
            " readings.",
        ),
    ] = "",
    reference_name: Annotated[
        str,
        Option(
            metavar="TEXT",
            help="The name of the reference instrument. Calibrations with the same name share"
            " its error.",
        ),
    ] = "",
    reference_uncertainty: Annotated[
        str,
        Option(
            metavar="U95",
            help="The reference's uncertainty at 95 %. Give it in the channel's unit (K for a"
            " temperature), or as in 0.2%.",
            callback=_uncertainty,
        ),
    ] = "",
    weighed: Annotated[
        bool,
        Option(
            "--weighed",
            help="The reference is a mass or a volume that you collect over a measured time.",
        ),
    ] = False,
    density: Annotated[
        float | None,
        Option(
            metavar="KG/M3",
            help="The liquid's density, to convert between a mass and a volume.",
            callback=positive,
        ),
    ] = None,
    atmosphere: Annotated[
        float | None,
        Option(
            metavar="KPA",
            help="The atmospheric pressure, if the reference reads a gauge pressure.",
            callback=positive,
        ),
    ] = None,
    equalised: Annotated[
        bool,
        Option(
            "--equalised",
            help="Valves remove the pressure difference, so the fluid may go on flowing.",
        ),
    ] = False,
    drift: Annotated[
        float,
        Option(
            metavar="K",
            help="The most that the thermometers may drift over the steady window.",
            callback=positive,
        ),
    ] = 0.02,
    scatter: Annotated[
        float,
        Option(
            metavar="K",
            help="The largest standard deviation of a thermometer in the steady window.",
            callback=positive,
        ),
    ] = 0.1,
    restart: Annotated[
        bool,
        Option("--restart", help="Start again, and do not continue an unfinished calibration."),
    ] = False,
    exclude: Annotated[
        list[int] | None,
        Option(metavar="POINT", help="Leave this point out of the fit. May be repeated."),
    ] = None,
    reject: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Leave this sensor's calibration as it is. May be repeated."),
    ] = None,
    residuals: Annotated[
        bool, Option("--residuals", help="List the errors at every point.")
    ] = False,
    accept: Annotated[
        bool,
        Option(
            "--accept",
            help="Write the record, and add it to the rig file. It needs --operator. Without it,"
            " the rig file does not change.",
        ),
    ] = False,
    operator: Annotated[str, Option(metavar="NAME", help="Your name, for the record.")] = "",
    valid_months: Annotated[
        float | None,
        Option(
            metavar="N",
            help="The calibration is due again after this many months. Without it, the rig file"
            " decides.",
            min=0,
            max=1200,
        ),
    ] = None,
    correct: Annotated[
        list[str] | None,
        Option(
            metavar="POINT=READING",
            help="Correct a mistyped reference reading, as in 3=25.04. May be repeated.",
        ),
    ] = None,
) -> None:
    """Run the procedure that the command's name gives. Its help text is in `_PROCEDURES`."""
    from rig.calibrate import (
        ProcedureOption,
        ProcedureRequest,
        adopt,
        correct_reference,
        file_for,
        parse_setpoints,
        parse_temperatures,
        parse_uncertainty,
        procedure_for,
        review,
    )
    from rig.cli._guided import gather_draft, proposals_listing, residuals_listing, show_validation
    from rig.rigfile import load_rig, record_warnings

    name: Any = context.info_name
    if accept and not operator.strip():
        raise RigError("--accept needs --operator, for the record")
    U95, U95_percent = parse_uncertainty(reference_uncertainty)
    request = ProcedureRequest(
        procedure=name,
        channels=channel or (),
        temperatures=tuple(parse_temperatures(temperatures)),
        bath=bath,
        setpoints=tuple(map(parse_setpoints, step or ())),
        reference=reference,
        reference_name=reference_name,
        reference_U95=U95,
        reference_U95_percent=U95_percent,
        values=tuple(parse_temperatures(values)),
        weighed=weighed,
        density_kg_m3=density,
        atmosphere_kPa=atmosphere,
        equalised=equalised,
        drift_K=drift,
        scatter_K=scatter,
    )
    rig_file = load_rig(rig)
    procedure = procedure_for(rig_file.rig, name)
    for option in ProcedureOption:
        if context.params[option] and option not in procedure.options:
            raise RigError(f"calibrate {name} takes no --{option.replace('_', '-')}")
    for limit in context.command.params:  # not refused, because release 0.2.0 accepted them
        is_unused = limit.name in _THERMOMETER_LIMITS and not procedure.has_temperature_limits
        if is_unused and context.params[limit.name] != limit.default:
            tell(f"Warning: --{limit.name} has no effect on calibrate {name} for this rig.")
    draft = gather_draft(rig_file, request, sources or (), restart=restart)
    for correction in correct or ():
        point, _, reading = correction.partition("=")
        if not (point.strip().isdecimal() and reading):
            raise RigError(f"--correct {correction}: write the point and its reading, like 3=25.04")
        draft = correct_reference(rig_file, draft, int(point), reading)
    tell_each(record_warnings(rig_file.rig, simulated=True))  # `review` refuses a simulated one
    points, proposals = outcome = review(rig_file, draft, exclude or ())
    for number, description, objection in points:
        if objection:
            tell(f"Point {number}: refused: {objection}")
        elif number in (exclude or ()):
            tell(f"Point {number}: {description} (excluded)")
        else:
            tell(f"Point {number}: {description}")
    if outcome.validation:
        show_validation(outcome.validation)
    elif residuals:
        show(residuals_listing(proposals))
    else:
        show(proposals_listing(proposals, reject or ()))
    for proposal in proposals:
        for note in proposal.notes:
            tell(f"Warning: {proposal.name}: {note}")
    if not any(proposal.entry for proposal in proposals):
        raise RigError(f"nothing can be accepted; {proposals[0].name}: {proposals[0].refusal}")
    if not accept:
        purpose = "keep this for the reports" if outcome.validation else "use this"
        tell(f"Nothing has changed yet. To {purpose}, add --accept --operator NAME.")
        return
    target = file_for(rig_file, draft)
    path = adopt(rig_file, draft, proposals, reject or (), operator, valid_months)
    user = target.origin
    tell(
        f"Wrote {path} and its certificate. {user} uses it from its next run, and in replay --rig."
    )
    if target.path != rig_file.path:
        tell(f"The points were simulated, so that is a copy for rehearsals. {rig} is as it was.")
    if afterwards := procedure.afterwards:
        tell(afterwards)
