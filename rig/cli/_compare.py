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


_Flagged = Annotated[bool, Option("--flagged", help="Include values that a flag puts in doubt.")]
_MassQuality = Annotated[
    bool,
    Option(
        "--mass-quality",
        help="Give the correlations a blend's quality by mass, and not by enthalpy.",
    ),
]
_Tubes = Annotated[
    str | None,
    Option(
        "--rig",
        metavar="RIG",
        help="The rig file that a table belongs to. For a session, it gives the fins,"
        " roughness and inclination that were not recorded.",
    ),
]
_ReplayWith = Annotated[
    str | None,
    Option(
        metavar="RIG",
        help="Compute the sessions' points again with this rig file and its calibrations.",
    ),
]


@commands.command()
def properties(
    fluid: Annotated[
        str,
        Argument(
            metavar="FLUID",
            help='A fluid such as R245fa, a blend such as "R245fa/R134a 80/20", or the file of a'
            " saturation table.",
        ),
    ],
    temperature: Annotated[
        float | None,
        Option(
            metavar="DEGC",
            help="The saturation temperature. For a blend, it is the mean of the bubble and the"
            " dew point.",
        ),
    ] = None,
    pressure: Annotated[float | None, Option(metavar="KPA", help="The absolute pressure.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the properties as JSON.")] = False,
) -> None:
    """List a fluid's saturation properties, in SI units.

    Give either --temperature or --pressure.
    """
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
    """List the built-in correlations.

    It gives the source, the range and the constants of each.
    """
    from rig.physics.correlations import CORRELATIONS
    from rig.results.compare import catalog_listing

    show(catalog_listing(CORRELATIONS))


@commands.command()
@reads_tables
def compare(
    files: Annotated[
        list[Path],
        Argument(
            metavar="SESSION|TABLE",
            help="Sessions, or tables of reduced points.",
            callback=expand_wildcards,
        ),
    ],
    process: Annotated[
        _Process | None,
        Option(help="What happens in the tube. It is needed if the sign of q does not show this."),
    ] = None,
    by: Annotated[
        list[_Grouping] | None,
        Option(
            help="Score each tube, fluid or mass flux separately. May be repeated.",
            case_sensitive=False,
        ),
    ] = None,
    quantity: Annotated[_Quantity | None, Option(help="Score only this quantity.")] = None,
    in_range: Annotated[
        bool, Option("--in-range", help="Score each correlation only inside its range.")
    ] = False,
    flagged: _Flagged = False,
    rig: _Tubes = None,
    replay_with: _ReplayWith = None,
    refit: Annotated[
        str | None,
        Option(metavar="CORRELATION", help="Fit this correlation's constants to the measurements."),
    ] = None,
    constant: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="With --refit, vary only this constant. May be repeated."),
    ] = None,
    mass_quality: _MassQuality = False,
) -> None:
    """Score the correlations against your measurements.

    With --refit, it fits one correlation's constants to them.
    """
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
            metavar="SESSION",
            help="Sessions, or tables of reduced points if you also give --rig.",
            callback=expand_wildcards,
        ),
    ],
    output: Annotated[Path, Option(metavar="FILE", help="The HTML file to write.")],
    figures: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Also write each figure into this folder, as SVG and PDF."),
    ] = None,
    correlation: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Draw this correlation, and not the one that fits best. May be repeated.",
        ),
    ] = None,
    flagged: _Flagged = False,
    rig: _Tubes = None,
    replay_with: _ReplayWith = None,
    force: Annotated[bool, Option("--force", help="Replace files that already exist.")] = False,
    mass_quality: _MassQuality = False,
) -> None:
    """Write a report of figures and tables as one HTML file."""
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
