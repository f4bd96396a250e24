"""The phaserig calibrate commands. calibration.md describes them."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._arguments import RigArgument
from rig.cli._console import show, tell, tell_each
from rig.cli._procedures import add_procedures
from rig.cli._reading import reads_tables
from rig.cli._wildcards import expand_wildcards
from rig.core import new_text_file
from rig.logs import Listing

commands = typer.Typer(
    name="calibrate", help="Calibrate sensors and measure heat losses.", no_args_is_help=True
)
add_procedures(commands)


@commands.command()
def records(
    rig: RigArgument,
    drift: Annotated[bool, Option("--drift", help="List each sensor's drift instead.")] = False,
    use: Annotated[str, Option(metavar="RECORD", help="Go back to this earlier record.")] = "",
    stop_using: Annotated[
        str, Option(metavar="RECORD", help="Take this record off the rig file's list.")
    ] = "",
) -> None:
    """List a rig's calibration records and their due dates.

    It can also go back to an earlier record. No record is ever deleted.
    """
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
        Argument(
            metavar="TABLE",
            help="Tables or logs, or a folder of them.",
            callback=expand_wildcards,
        ),
    ],
    reading: Annotated[str, Option(metavar="COLUMN", help="The column of the sensor's readings.")],
    reference: Annotated[
        str,
        Option(
            metavar="COLUMN",
            help="The column of the reference. If each log's file name holds the value, give a"
            ' pattern such as "{}C".',
        ),
    ],
    degree: Annotated[
        int, Option(metavar="N", help="The degree of the polynomial.", min=0, max=9)
    ] = 3,
    inverse: Annotated[
        bool, Option("--inverse", help="Fit the reading as a polynomial of the reference instead.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print the whole result as JSON.")] = False,
) -> None:
    """Fit a polynomial from readings to reference values."""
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
    record: Annotated[Path, Argument(metavar="RECORD", help="The file of a calibration record.")],
    output: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
) -> None:
    """Write a record's printable certificate again."""
    from calibration import certificate
    from rig.core import read_text
    from rig.rigfile import read_record

    page = certificate(read_record(read_text(record), str(record)), record.name)
    with new_text_file(output) as stream:
        stream.write(page)
