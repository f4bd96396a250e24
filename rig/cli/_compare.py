"""The commands that compare results with what is published."""

import json
import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from rig.cli import _propose
from rig.cli._console import show, tell, tell_each
from rig.cli._crash_warning import warn_if_crashed
from rig.cli._reading import reads_tables
from rig.cli._wildcards import expand_wildcards
from rig.core import ZERO_CELSIUS, RigError, read_text
from rig.logs import Listing

if TYPE_CHECKING:
    from rig.results.compare import Measurements
    from rig.rigfile import RigFile

commands = typer.Typer()
commands.add_typer(_propose.commands)


class _Process(StrEnum):
    """The choices of `--process`."""

    evaporation = "evaporation"
    condensation = "condensation"


class _Quantity(StrEnum):
    """The choices of `--quantity`."""

    alpha = "alpha"
    dpdz_friction = "dpdz_friction"


class _Grouping(StrEnum):
    """The choices of `--by`."""

    tube = "tube"
    fluid = "fluid"
    G = "G"


_Flagged = Annotated[bool, Option("--flagged", help="Include values that have flags.")]
_MassQuality = Annotated[
    bool,
    Option("--mass-quality", help="Give the correlations a blend's quality by mass, not by heat."),
]
_Tubes = Annotated[str | None, Option("--rig", help="The rig of a table, or its tubes' shapes.")]
_ReplayWith = Annotated[
    str | None,
    Option(metavar="RIG", help="Reduce the sessions again with this rig's calibrations."),
]


@commands.command()
def properties(
    fluid: Annotated[str, Argument(metavar="FLUID", help="R245fa, or 'R245fa/R134a 80/20'.")],
    temperature: Annotated[
        float | None, Option(metavar="DEGC", help="Of a blend: the mean of bubble and dew point.")
    ] = None,
    pressure: Annotated[float | None, Option(metavar="KPA", help="Absolute.")] = None,
    as_json: Annotated[bool, Option("--json", help="One JSON object.")] = False,
) -> None:
    """Give a fluid's saturation properties, in SI."""
    if (temperature is None) == (pressure is None):
        raise RigError("give one of --temperature and --pressure")
    from rig.physics.fluids import add_table, names_a_table, saturation_properties

    found = saturation_properties(
        add_table(fluid, read_text(Path(fluid))) if names_a_table(fluid) else fluid,
        None if temperature is None else temperature + ZERO_CELSIUS,
        None if pressure is None else pressure * 1e3,
    )
    missing = {name: entry.missing for name, entry in found.items() if entry.missing}
    for name, reason in missing.items():
        tell(f"No {name}: {reason}.")
    warnings = list(dict.fromkeys(f"{entry.doubt}." for entry in found.values() if entry.doubt))
    tell_each(warnings)
    if as_json:
        values = {name: None if math.isnan(p.value) else p.value for name, p in found.items()}
        sources = {name: entry.source for name, entry in found.items() if entry.source}
        about = {"missing": missing, "sources": sources, "warnings": warnings}
        print(json.dumps({"fluid": fluid, **values, **about}, indent=2))
    else:
        headers = ["property", "value", "unit"]
        show(Listing(headers, [[name, p.value, p.unit] for name, p in found.items()], headers))


@commands.command("correlations")
def list_correlations() -> None:
    """List the correlations, with their sources, ranges and constants."""
    from rig.physics.correlations import CORRELATIONS
    from rig.results.compare import catalog_listing

    show(catalog_listing(CORRELATIONS))


@commands.command()
@reads_tables
def compare(
    files: Annotated[
        list[Path],
        Argument(metavar="SESSION|TABLE...", callback=expand_wildcards, help="The measurements."),
    ],
    process: Annotated[_Process | None, Option(help="Needed if q has no sign.")] = None,
    by: Annotated[
        list[_Grouping] | None, Option(help="Split the scores. May repeat.", case_sensitive=False)
    ] = None,
    quantity: Annotated[_Quantity | None, Option(help="Only this one.")] = None,
    in_range: Annotated[
        bool, Option("--in-range", help="Score each correlation only inside its range.")
    ] = False,
    flagged: _Flagged = False,
    rig: _Tubes = None,
    replay_with: _ReplayWith = None,
    refit: Annotated[
        str | None, Option(metavar="CORRELATION", help="Fit this one's constants to the data.")
    ] = None,
    constant: Annotated[
        list[str] | None, Option(help="With --refit: vary only this. May repeat.")
    ] = None,
    mass_quality: _MassQuality = False,
) -> None:
    """Score the correlations against measurements, or refit one."""
    if (constant and not refit) or (refit and by):
        raise RigError("--constant goes with --refit, and --by does not")
    from rig.physics.correlations import CORRELATIONS, correlations_named
    from rig.results.compare import score_table

    options = {"--process": process, "--by": by, "--quantity": quantity, "--refit": refit}
    options_of_tubes = [
        name for name, given in (options | {"--in-range": in_range}).items() if given
    ]
    measurements = _read(
        files, process, rig, flagged, replay_with, options_of_tubes, mass_quality=mass_quality
    )
    chosen = CORRELATIONS
    if refit:
        chosen = correlations_named(refit, process.value if process else None)
    listing, notes = score_table(
        measurements,
        chosen,
        quantity=quantity,
        by=[key.value for key in by or []],
        in_range=in_range,
        with_flagged=flagged,
        with_own=not refit,
        refit_constants=(constant or []) if refit else None,
    )
    tell_each(notes)
    show(listing)


@commands.command()
@reads_tables
def report(
    sessions: Annotated[
        list[Path],
        Argument(
            metavar="SESSION...",
            callback=expand_wildcards,
            help="The sessions, or with --rig tables.",
        ),
    ],
    output: Annotated[Path, Option(help="The HTML file to write.")],
    figures: Annotated[
        Path | None, Option(help="Also write each figure into this folder, as SVG and PDF.")
    ] = None,
    correlation: Annotated[
        list[str] | None, Option(help="Draw this one, and not the closest. May repeat.")
    ] = None,
    flagged: _Flagged = False,
    rig: _Tubes = None,
    replay_with: _ReplayWith = None,
    force: Annotated[bool, Option("--force", help="Replace files that exist.")] = False,
    mass_quality: _MassQuality = False,
) -> None:
    """Write a report of figures and tables, as one HTML file."""
    from rig.results.report import write_report
    from rig.session import Session, require_writable

    if output.suffix.lower() not in (".html", ".htm"):
        raise RigError(f"{output}: a report is HTML; --figures writes its figures as SVG and PDF")
    require_writable(output, force=force)
    if not rig:
        for path in sessions:
            Session(path).close()
    from rig.physics.correlations import correlations_named
    from rig.results.report import build_report

    options_of_tubes = ["--correlation"] if correlation else []
    own, gathered, notes = _read(
        sessions, None, rig, flagged, replay_with, options_of_tubes, mass_quality=mass_quality
    )
    wanted = [c for name in correlation or [] for c in correlations_named(name)]
    built = build_report(own, gathered, wanted, notes, with_flagged=flagged)
    write_report(built, output, figures, force=force)
    tell_each(built.notes)
    tell(f"Wrote {output}, with {len(built.figures)} figures.")


def _load_if_given(rig: str | None) -> "RigFile | None":
    from rig.rigfile import load_rig

    return load_rig(rig) if rig else None


def _read(
    files: list[Path],
    process: _Process | None,
    rig: str | None,
    flagged: bool,
    replay_with: str | None,
    options_of_tubes: list[str],
    *,
    mass_quality: bool,
) -> "Measurements":
    """Return the files of rigs without `[tubes]`, the two-phase rows of all, and notes.

    `options_of_tubes` are the options that were given, and that only a rig with a tube takes.
    """
    from rig.results.compare import read_measurements

    for path in files:
        warn_if_crashed(path)
    return read_measurements(
        files,
        process=process.value if process else None,
        replay_with=_load_if_given(replay_with),
        tubes=_load_if_given(rig),
        with_flagged=flagged,
        mass_quality=mass_quality,
        options_of_tubes=options_of_tubes,
    )
