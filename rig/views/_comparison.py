"""Subsections beside a correlation and on a flow map, ready to draw. This loads CoolProp."""

from collections.abc import Sequence

import numpy as np

from rig.core import Array, Section
from rig.core.references import Tier
from rig.physics.correlations import CORRELATIONS, Correlation, Quantity
from rig.physics.fluids import read_recipe
from rig.physics.maps import MAPS, FlowMap
from rig.results.compare import HEADERS, Dataset, Deviation, rows_of_sections
from rig.rigfile import Rig
from rig.views._panels import Choices, CurvePanel, MapPanel, Panels

_QUALITIES = np.linspace(0.02, 0.98, 49)
_BY_MASS = ", mass quality"
# Offered first. Most are those that Watanabe found closest.
_FAVOURED = {
    "evaporation": ("mori-1999", "cavallini-1998", "muller-steinhagen-heck-1986", "filho-2004"),
    "condensation": (
        *("watanabe-2016-blend", "watanabe-2016", "yonemoto-koyama-2007"),
        *("muller-steinhagen-heck-1986", "haraguchi-1994-grooved"),
    ),
}
_INCLINED = "liu-winterton-1991", "muller-steinhagen-heck-1986"  # their data include such tubes
_TIERS = {
    Tier.INDEPENDENT: "Check: independent source.",
    Tier.THESIS: "Check: thesis only, which means against Watanabe (2016) alone.",
    Tier.UNVERIFIED: "Unverified.",
}


def compare(rig: Rig, sections: Sequence[Section], fluid: str, wanted: Choices) -> Panels | None:
    """Return each panel with the first of its `wanted` that applies.

    Return None if no subsection is two-phase.
    """
    rows = list(rows_of_sections(sections, rig, fluid, ("", ""), simulated=False))
    if not rows:
        return None
    data = max(Dataset.of(rows, with_flagged=True).by_process().values(), key=len)
    return Panels(
        _curve_panel(data, "alpha", wanted.alpha),
        _curve_panel(data, "dpdz_friction", wanted.friction),
        _map_panel(data, wanted.map),
    )


def _curve_panel(data: Dataset, quantity: Quantity, wanted: Sequence[str]) -> CurvePanel:
    process = data.rows[0].process
    offered = {
        c.label: c
        for c in sorted(CORRELATIONS, key=lambda c: c.name)
        if c.quantity == quantity and c.serves(process) and c.suits(data.flow).all()
    }
    labels = {c.name: label for label, c in offered.items()}
    favoured = tuple(labels[name] for name in _FAVOURED[process] if name in labels)
    if data.rows[0].bore.inclination_deg:
        favoured = (*(labels[name] for name in _INCLINED if name in labels), *favoured)
    titles = [c.title if c.checked else f"{c.title}, {c.tier}" for c in offered.values()]
    if (data.flow.glide > 0).any():
        titles += [title + _BY_MASS for title in titles]
        offered |= {label + _BY_MASS: c for label, c in offered.items()}
    chosen = next(label for label in (*wanted, *favoured, *offered) if label in offered)
    if chosen.endswith(_BY_MASS):
        data = Dataset.of(data.rows, with_flagged=True, mass_quality=True)
    y_error = data.column(f"U95_{HEADERS[quantity]}")
    note, doubtful = _verdict(data, offered[chosen])
    if np.isnan(data.column(HEADERS[quantity])).all():
        note += " No measured value."
    else:
        note += " Bars: U95." if np.isfinite(y_error).any() else " No error bars."
    curve_x, curve_y = _curve(data, offered[chosen])
    return CurvePanel(
        choices=list(offered),
        titles=titles,
        chosen=chosen,
        x=data.flow.x,
        y=data.measured(quantity),
        flagged=data.flagged(quantity),
        note=note.strip(),
        doubtful=doubtful,
        x_error=data.column("U95_x"),
        y_error=y_error,
        curve_x=curve_x,
        curve_y=curve_y,
    )


def _curve(data: Dataset, correlation: Correlation) -> tuple[Array, Array]:
    """Return the qualities and values of a curve that passes through each row's scored value."""
    x = np.concatenate([data.flow.x, _QUALITIES])
    flows = data.flow, data.along(_QUALITIES, follow=True)
    order = np.argsort(x, kind="stable")
    return x[order], np.concatenate([correlation.predict(flow) for flow in flows])[order]


def _verdict(data: Dataset, correlation: Correlation) -> tuple[str, bool]:
    """Return a note on how well the correlation fits, and whether that note is a warning."""
    predicted, measured = correlation.predict(data.flow), data.measured(correlation.quantity)
    if np.isnan(predicted).all():
        return f"No curve: {data.why_blank(correlation.predict)}.", True
    remarks = [_TIERS[correlation.tier]]
    both = np.isfinite(predicted + measured)
    if both.any():
        remarks.append(
            f"Curve {Deviation.of(predicted[both], measured[both]).AD:+.0f} % on average."
        )
    if exceeded := correlation.outside(data.flow, data.rows[0].process):
        remarks.append(f"Out of range: {', '.join(exceeded)}.")
    if is_water := read_recipe(data.rows[0].fluid).is_water:
        remarks.append("Most of these were not fitted to water.")
    return " ".join(remarks), bool(exceeded) or is_water or not correlation.checked


def _map_panel(data: Dataset, wanted: Sequence[str]) -> MapPanel:
    """Return the rows on a map. The panel has no choices if no map may be drawn."""
    offered: dict[str, FlowMap] = {m.name: m for m in MAPS if m.process == data.rows[0].process}
    chosen = offered[next(name for name in (*wanted, *reversed(offered)) if name in offered)]
    regions = [region for region in dict.fromkeys(chosen.regions(data.flow)) if region]
    seen = [name for row in data.rows for name in row.observed]
    is_grooved = data.rows[0].bore.grooved
    note = " to ".join(regions).capitalize() or f"No map: {data.why_blank(chosen.classify)}"
    note += f". Seen: {', '.join(seen)}." if seen else "."
    if is_grooved:
        note += " The map is for smooth tubes."
    note += f" {_TIERS[chosen.tier]}"
    inclination = data.rows[0].bore.inclination_deg
    if inclination is None:
        note += " The map holds only for a horizontal tube: state inclination_deg."
    elif inclination:
        offered, note = {}, "No map: the maps are for horizontal tubes, and this one is inclined."
    x, y = chosen.place(data.flow)
    outline = chosen.chart(data.along(data.flow.x[:1], follow=False))
    return MapPanel(
        choices=list(offered),
        titles=[each.title for each in offered.values()],
        chosen=chosen.name,
        x=x,
        y=y,
        flagged=np.array([bool(row.flags) for row in data.rows]),
        note=note,
        doubtful=is_grooved or not regions or inclination != 0,
        axes=chosen.axes,
        logarithmic=chosen.logarithmic,
        boundaries=outline.lines,
        name_places=outline.names,
        upright_names=outline.upright,
        x_range=outline.x_range,
        y_range=outline.y_range,
    )
