"""The commands that belong to the falling film, the pool and condensing surfaces."""

import math
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._arguments import positive
from rig.cli._console import show, tell, tell_each
from rig.cli._reading import reads_tables
from rig.cli._wildcards import expand_wildcards
from rig.core import ZERO_CELSIUS, RigError
from rig.core.flags import SEPARATOR
from rig.logs import Cell, Listing

commands = typer.Typer()

_SMOOTH_FILM = 30  # the Reynolds number up to which a falling film has no waves


@commands.command("boiling-curve")
@reads_tables
def boiling_curve(
    files: Annotated[
        list[Path],
        Argument(
            metavar="SESSION|TABLE",
            help="Sessions, or tables of reduced points.",
            callback=expand_wildcards,
        ),
    ],
    fit: Annotated[
        bool,
        Option(
            "--fit", help="Fit q = B dT^a n^b instead, where n is the density of nucleation sites."
        ),
    ] = False,
    flagged: Annotated[
        bool, Option("--flagged", help="Use flagged points in the fit too.")
    ] = False,
) -> None:
    """List a pool's boiling curve, rising and falling."""
    from rig.core.columns import HEAT_FLUX, SITES, SUPERHEAT
    from rig.kinds import is_falling, values_of
    from rig.results.compare import COLUMNS, fit_power_law, read_curves

    curves = read_curves(files)
    rows: list[list[Cell]]
    if fit:
        kept = [s for curve in curves for s in curve.sections if flagged or not s.flags]
        law = fit_power_law(*(values_of(c, kept) for c in (HEAT_FLUX, SUPERHEAT, SITES)))
        headers = ["n", "B", "a", "U95_a", "b", "U95_b", "scatter [%]"]
        rows = [[law.n, law.B, law.a, law.U95_a, law.b, law.U95_b, law.scatter_percent]]
    else:
        headers = ["file", "point", "branch", *(column.header for column in COLUMNS), "flags"]
        rows = []
        for curve in curves:
            falling = is_falling(values_of(HEAT_FLUX, curve.sections))
            for label, section, falls in zip(curve.labels, curve.sections, falling, strict=True):
                branch = "falling" if falls else "rising"
                values = [section.values.get(column.header) for column in COLUMNS]
                rows.append([curve.name, label, branch, *values, SEPARATOR.join(section.flags)])
    if any(curve.simulated for curve in curves):
        tell("These data include simulated points.")
    show(Listing(headers, rows, headers))


@commands.command()
@reads_tables
def distributor(
    table: Annotated[
        Path,
        Argument(
            metavar="TABLE", help="A table with a row for each hole, and a column named flow."
        ),
    ],
) -> None:
    """Show how evenly a distributor's holes share the flow.

    It lists each hole's deviation from an even share.
    """
    from rig.logs import read_table

    holes = read_table(table)
    column = holes.find("flow")
    if column is None:
        raise RigError(f"{table}: no column for flow")
    flows = holes.numbers(column)
    for row, flow in enumerate(flows):
        if math.isnan(flow) or flow < 0:
            raise RigError(f"{holes.place(row)}, column flow: every hole needs one, of 0 or more")
    if not flows.any():
        raise RigError(f"{table}: no hole has any flow")
    labels = holes.texts("hole") or [str(row + 1) for row in range(len(flows))]
    # Among a few holes, one may pass as much as the others by chance.
    may_be_total = len(flows) > 4 or not any(map(str.isdigit, labels[-1]))
    equals_the_others = len(flows) > 2 and math.isclose(flows[-1], flows[:-1].sum(), rel_tol=0.01)
    if may_be_total and equals_the_others:
        raise RigError(f"{holes.place(len(flows) - 1)}: is the total of the others; remove it")
    deviations = (100 * (flows / flows.mean() - 1)).tolist()
    tell_each(holes.notes)
    tell(f"{len(flows)} holes. The largest deviation is {max(deviations, key=abs):+.1f} %.")
    headers = ["hole", "FR [%]"]
    show(Listing(headers, list(zip(labels, deviations, strict=True)), headers))


@commands.command()
def condensation(
    fluid: Annotated[str, Argument(metavar="FLUID", help="The name of a pure fluid.")],
    temperature: Annotated[float, Option(metavar="DEGC", help="The saturation temperature.")],
    difference: Annotated[
        float,
        Option(
            metavar="K",
            help="The saturation temperature minus the wall's temperature.",
            callback=positive,
        ),
    ],
    height: Annotated[
        float, Option(metavar="MM", help="The height of the wall or the fin.", callback=positive)
    ],
    groove_radius: Annotated[
        float | None,
        Option(
            metavar="MM", help="The radius of the liquid's surface in a groove.", callback=positive
        ),
    ] = None,
    tip_radius: Annotated[
        float | None,
        Option(metavar="MM", help="The radius at the tip of a parabolic fin.", callback=positive),
    ] = None,
) -> None:
    """Compute film condensation on a vertical wall or a fin.

    With --groove-radius, it also gives the height to which surface tension holds liquid in a
    groove.
    """
    import numpy as np

    from rig.core.references import Tier
    from rig.physics.correlations.film import hold_up_height, nusselt_condensation
    from rig.physics.fluids import PureFluid, saturated

    pure = PureFluid(fluid)
    pressure = pure.pressure_at(temperature + ZERO_CELSIUS)
    if math.isnan(pressure):
        raise RigError(f"{fluid} does not condense at {temperature:g} degC")
    if math.isnan(pure.pressure_at(temperature - difference + ZERO_CELSIUS)):
        raise RigError(f"{fluid} would freeze on a wall at {temperature - difference:g} degC")
    state = saturated(pure, np.array(pressure))
    local = float(nusselt_condensation(difference, height / 1e3, state))
    checked, unchecked = Tier.INDEPENDENT.value, Tier.UNVERIFIED.value
    rows: list[list[Cell]] = [
        ["alpha_foot", local, "W/m2K", checked],
        ["alpha_mean", 4 / 3 * local, "W/m2K", checked],
    ]
    if groove_radius:
        held = 1e3 * float(hold_up_height(groove_radius / 1e3, state))
        rows.append(["hold_up", held, "mm", unchecked])
        rows.append(["effective_height", max(height - held, 0.0), "mm", unchecked])
    if tip_radius:
        from rig.physics.correlations import fin_tip

        fin = difference, height / 1e3, tip_radius / 1e3, state
        alpha, nusselt = fin_tip.with_surface_tension(*fin), fin_tip.gravity_alone(*fin)
        rows.append(["alpha_fin", alpha, "W/m2K", unchecked])
        rows.append(["alpha_fin_nusselt", nusselt, "W/m2K", unchecked])
        rows.append(["q_over_q0", alpha / nusselt, "", unchecked])
        if groove_radius:
            tell("alpha_fin takes no flooding into account, so hold_up does not change it.")
    condensed = 4 / 3 * local * difference * height / 1e3 / state.latent  # kg/s for each m of width
    if (reynolds := float(4 * condensed / state.mu_l)) > _SMOOTH_FILM:
        tell(
            f"The film's Reynolds number is {reynolds:.0f} at the foot. These results are for a"
            f" smooth film. Above about {_SMOOTH_FILM}, waves and then turbulence raise alpha."
        )
    for name in ("mu_liquid", "k_liquid", "sigma"):
        if warning := pure.gaps.get(name) or pure.doubt(name):
            tell(f"{warning}.")
    headers = ["quantity", "value", "unit", "tier"]
    show(Listing(headers, rows, headers))
