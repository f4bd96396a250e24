"""The phaserig calibrate commands. calibration.md describes them."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from rig.cli._arguments import RigArgument, positive
from rig.cli._console import show, tell, tell_each
from rig.cli._reading import reads_tables
from rig.cli._wildcards import expand_wildcards
from rig.core import RigError, new_text_file
from rig.logs import Listing

commands = typer.Typer(
    name="calibrate", help="Calibrate sensors and measure heat losses.", no_args_is_help=True
)

_HELP = {
    "bath": "Fit temperature sensors against a reference thermometer in a bath.",
    "reference": "Fit any channel against a gauge, a balance or another channel.",
    "zero": "Zero differential pressures, gauge pressures and flows.",
    "match": "Match each subsection's two water thermometers in isothermal water.",
    "walls": "Fit the wall thermocouples in place, against the water thermometers.",
    "heat-balance": "Fit the heat losses.",
    "wilson": "Find the factor on the jacket's coefficient by a Wilson plot.",
    "single-phase": "Check the heat balance, Nu and the friction factor with liquid flow.",
}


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
            metavar="[SOURCE]...",
            callback=expand_wildcards,
            help="A running session, or recorded ones and tables. Else the last live run.",
        ),
    ] = None,
    channel: Annotated[list[str] | None, Option(help="A name, or one with *. May repeat.")] = None,
    temperatures: Annotated[str, Option(help="Live: the steps in degC, like '10 25.5 40'.")] = "",
    bath: Annotated[str, Option(help="Live: the output to step, or none to be prompted.")] = "",
    step: Annotated[
        list[str] | None,
        Option(help="Live: set-points, like 'water=20 heater=0'. May repeat."),
    ] = None,
    values: Annotated[str, Option(help="Live: the steps to set by hand, like '200 400'.")] = "",
    reference: Annotated[str, Option(help="Its channel or column; else you type it.")] = "",
    reference_name: Annotated[str, Option(help="Which instrument it is.")] = "",
    reference_uncertainty: Annotated[
        str, Option(help="Its U95: in K, the channel's unit, or like 0.2%.", callback=_uncertainty)
    ] = "",
    weighed: Annotated[bool, Option("--weighed", help="It is a mass over a time.")] = False,
    density: Annotated[
        float | None, Option(help="Of the liquid in kg/m3, for a volume flow.", callback=positive)
    ] = None,
    atmosphere: Annotated[
        float | None, Option(help="In kPa, for a reference that is a gauge.", callback=positive)
    ] = None,
    equalised: Annotated[bool, Option("--equalised", help="Zero: by valves, with flow.")] = False,
    drift: Annotated[float, Option(help="Most drift per window, K.", callback=positive)] = 0.02,
    scatter: Annotated[float, Option(help="Most scatter, K.", callback=positive)] = 0.1,
    restart: Annotated[bool, Option("--restart", help="Set an unfinished run aside.")] = False,
    exclude: Annotated[list[int] | None, Option(help="A point to leave out. May repeat.")] = None,
    reject: Annotated[list[str] | None, Option(help="A sensor to leave as it is.")] = None,
    residuals: Annotated[bool, Option("--residuals", help="List every point's errors.")] = False,
    accept: Annotated[bool, Option("--accept", help="Write the record and use it.")] = False,
    operator: Annotated[str, Option(help="Your name, for the record.")] = "",
    valid_months: Annotated[
        float | None,
        Option(help="When it is due again; else as the rig file says.", min=0, max=1200),
    ] = None,
    correct: Annotated[
        list[str] | None, Option(help="A point's right reference, like 3=25.04. May repeat.")
    ] = None,
) -> None:
    """Run the procedure that the command's name gives. Its help text is in `_HELP`."""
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
    for option in ProcedureOption:
        if context.params[option] and option not in procedure_for(rig_file.rig, name).options:
            raise RigError(f"calibrate {name} takes no --{option.replace('_', '-')}")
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
    if afterwards := procedure_for(rig_file.rig, name).afterwards:
        tell(afterwards)


for _name, _text in _HELP.items():
    commands.command(_name, help=_text)(_procedure)


@commands.command()
def records(
    rig: RigArgument,
    drift: Annotated[bool, Option("--drift", help="List each sensor's drift instead.")] = False,
    use: Annotated[str, Option(metavar="RECORD", help="Go back to this record.")] = "",
    stop_using: Annotated[str, Option(metavar="RECORD", help="Take it off the list.")] = "",
) -> None:
    """List a rig's records with their due dates, or go back to one. Nothing is deleted."""
    from rig.calibrate import stop_using_record, use_record
    from rig.cli._guided import drift_listing, records_listing
    from rig.rigfile import load_rig

    if stop_using:
        stop_using_record(load_rig(rig), stop_using)
    if use:
        use_record(load_rig(rig), use)
    show((drift_listing if drift else records_listing)(load_rig(rig)))


@commands.command()
@reads_tables
def fit(
    tables: Annotated[
        list[Path],
        Argument(metavar="TABLE...", callback=expand_wildcards, help="Tables, logs or a folder."),
    ],
    reading: Annotated[str, Option(help="The sensor's column.")],
    reference: Annotated[
        str, Option(help="The reference's column; or its place in each log's name, like '{}C'.")
    ],
    degree: Annotated[int, Option(min=0, max=9)] = 3,
    inverse: Annotated[bool, Option("--inverse", help="Fit the reading on the reference.")] = False,
    as_json: Annotated[bool, Option("--json", help="Give everything, as JSON.")] = False,
) -> None:
    """Fit a polynomial that turns readings into reference values."""
    from rig.calibrate import fit_files

    result, notes = fit_files(tables, reading, reference, degree, inverse=inverse)
    tell_each(notes)
    if as_json:
        print(json.dumps(result))
        return
    uncertainties = result["uncertainties"] or [None] * (degree + 1)
    rows = zip(range(degree + 1), result["coefficients"], uncertainties, strict=True)
    show(Listing(["power", "coefficient", "standard uncertainty"], rows))
    spread = "unknown" if result["residual_sd"] is None else f"{result['residual_sd']:.3g}"
    tell(f"{result['points']} points; residual standard deviation {spread}.")


@commands.command()
def certificate(
    record: Annotated[Path, Argument(metavar="RECORD", help="A calibration record.")],
    output: Annotated[Path, Option(help="The HTML file to write.")],
) -> None:
    """Write a record's printable certificate again."""
    from calibration import certificate
    from rig.core import read_text
    from rig.rigfile import read_record

    page = certificate(read_record(read_text(record), str(record)), record.name)
    with new_text_file(output) as stream:
        stream.write(page)
