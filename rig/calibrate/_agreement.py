"""Judging a single-phase run's results. single-phase.md gives the rules."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from calibration import Agreement, ComparedPoint, Verdict
from rig.calibrate import liquid_results as own
from rig.core import Column

Values = Mapping[Column, float]
"""A point's results, or their U95. A missing one is NaN."""

_FEWEST_POINTS = 3
_LEAST_SPAN = 1.3  # the largest flow over the smallest
_LEAST_CHANGE = 2.0  # K
_LEAST_WALL_DIFFERENCE = 1.0  # K
_LAMINAR_UP_TO = 2300.0
_GNIELINSKI_FROM, _COLEBROOK_FROM = 3000.0, 4000.0
_FRICTION_ALLOWANCE = 5.0  # %
_GROOVED = "the equation is for a smooth tube, and this one is grooved"


class MeasuredPoint(NamedTuple):
    number: int
    values: Values
    U95: Values


class Check(NamedTuple):
    """A result, what it is compared with, and how near it must be."""

    title: str
    axis: str
    reference: str
    measured: Column
    expected: Column | None
    """None means 100 %."""
    deviation: Column
    allowance: float
    most_U95: float
    """With more than this, in per cent, a point cannot show agreement."""
    obstacle: Callable[[Values], str]
    """Returns why a point cannot be compared, or nothing."""
    causes: str


def _not_turbulent(values: Values, least: float) -> str:
    reynolds = values[own.LEAST_REYNOLDS]
    if reynolds >= least:
        return ""
    return "laminar flow" if reynolds < _LAMINAR_UP_TO else f"Re is below {least:g}"


def _little_heat(change: Column) -> Callable[[Values], str]:
    words = f"the liquid changes by less than {_LEAST_CHANGE:g} K"
    return lambda values: words if values[change] < _LEAST_CHANGE else ""


def _obstacle_to_nusselt(values: Values) -> str:
    if abs(values[own.WALL_DIFFERENCE]) < _LEAST_WALL_DIFFERENCE:
        return f"the wall is within {_LEAST_WALL_DIFFERENCE:g} K of the liquid"
    return _not_turbulent(values, _GNIELINSKI_FROM)


def _obstacle_to_friction(values: Values) -> str:
    if slow := _not_turbulent(values, _COLEBROOK_FROM):
        return slow
    is_uneven = abs(values[own.WALL_EFFECT]) > _FRICTION_ALLOWANCE
    return "the viscosity at the wall differs too much; use less heat" if is_uneven else ""


def _of_balance(title: str, closure: Column, change: Column) -> Check:
    causes = "the heat loss, the flow, the heat's measurement and the liquid's thermometers"
    axis, reference = "Heat gained / heat given [%]", "100 %"
    return Check(title, axis, reference, closure, None, closure, 3, 5, _little_heat(change), causes)


CHECKS = (
    _of_balance("heat balance", own.CLOSURE, own.CHANGE),
    _of_balance("preheater's heat balance", own.PREHEATER_CLOSURE, own.PREHEATER_CHANGE),
    Check(
        title="Nusselt number",
        axis="Nu",
        reference="Gnielinski (1976)",
        measured=own.NUSSELT,
        expected=own.GNIELINSKI,
        deviation=own.NUSSELT_DEVIATION,
        allowance=10,
        most_U95=10,
        obstacle=_obstacle_to_nusselt,
        causes="the wall's sensors and conductivity, the heated length and the heat loss",
    ),
    Check(
        title="friction factor",
        axis="Darcy friction factor",
        reference="Colebrook (1939)",
        measured=own.FRICTION,
        expected=own.COLEBROOK,
        deviation=own.FRICTION_DEVIATION,
        allowance=_FRICTION_ALLOWANCE,
        most_U95=10,
        obstacle=_obstacle_to_friction,
        causes="the diameter, the gauge's zero, the tap spacing and the roughness",
    ),
)


def agreement(check: Check, points: list[MeasuredPoint], lack: str, *, grooved: bool) -> Agreement:
    """Return how the points agree. `lack` says why the rig cannot measure this, if it cannot."""
    measured = [] if lack else [p for p in points if math.isfinite(p.values[check.measured])]
    ruled_out = _GROOVED if grooved and check.expected else ""
    compared = [_compared(check, point, ruled_out) for point in measured]
    fluxes = {point.number: point.values[own.MASS_FLUX] for point in measured}
    verdict, remark = _verdict(check, compared, fluxes)
    return Agreement(
        title=check.title,
        axis=check.axis,
        reference=check.reference,
        allowance_percent=check.allowance,
        points=compared,
        verdict=verdict,
        remark=lack or remark,
    )


def _compared(check: Check, point: MeasuredPoint, ruled_out: str) -> ComparedPoint:
    values = point.values
    found = ComparedPoint(
        number=point.number,
        reynolds=values[own.REYNOLDS],
        measured=values[check.measured],
        U95=point.U95[check.measured],
        verdict="not compared",
        remark=ruled_out or check.obstacle(values),
    )
    expected = values[check.expected] if check.expected else 100.0
    if found.remark or not expected > 0:
        return found.model_copy(update={"remark": found.remark or "the equation has no value"})
    U95 = point.U95[check.deviation]
    found = found.model_copy(update={"expected": expected, "U95_percent": U95})
    verdict = "agrees" if check.most_U95 >= U95 else "too uncertain"
    if abs(found.deviation_percent) > math.hypot(check.allowance, U95):
        verdict = "disagrees"
    return found.model_copy(update={"verdict": verdict})


def _verdict(
    check: Check, points: list[ComparedPoint], fluxes: Mapping[int, float]
) -> tuple[Verdict, str]:
    """Return the verdict on all the points, and what the user can do about it."""
    if off := [str(point.number) for point in points if point.verdict == "disagrees"]:
        return "disagrees", f"see point {', '.join(off)}. Check {check.causes}"
    if not any(point.expected for point in points):
        remarks = dict.fromkeys(point.remark for point in points)
        return "not compared", "; ".join(remarks) or "no point has the readings for it"
    good = [fluxes[point.number] for point in points if point.verdict == "agrees"]
    if len(good) >= _FEWEST_POINTS and max(good) >= _LEAST_SPAN * min(good):
        return "agrees", ""
    return "too uncertain", (
        f"it needs {_FEWEST_POINTS} points with a U95 of at most {check.most_U95:g} %,"
        f" over flows at least {100 * (_LEAST_SPAN - 1):.0f} % apart"
    )
