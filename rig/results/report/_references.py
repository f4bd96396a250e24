"""The numbered list of references, and the table of the correlations that cite them."""

import re
from collections.abc import Iterator, Sequence

from rig import physics
from rig.core.references import Relation, Tier, authors_and_year, source_of
from rig.physics.correlations import CORRELATIONS, Correlation, correlations_named
from rig.physics.maps import FlowMap
from rig.results.compare import Source
from rig.results.report._tables import ReportTable, unit_text
from rig.rigfile import Prediction, Rig

_TIERS = (
    "The tier says what PhaseRig's code for a correlation was checked against, and not how well it"
    " fits. Independent source: a program or a book that does not rest on the work it was copied"
    " from. Thesis only: only the thesis or paper that it was copied from, which would hide a small"
    " misprint. Unverified: no check confirms it."
)
_SHORT = {"alpha": "α", "dpdz_friction": "dp/dz"}
_SECOND_HAND = " As given by "
_VOID_FRACTIONS = {
    "homogeneous": Tier.INDEPENDENT,
    "smith": Tier.INDEPENDENT,
    "koyama": Tier.THESIS,
}


class References:
    """The works that a report cites, numbered in the order in which it first does."""

    def __init__(self) -> None:
        self._read_in: dict[str, dict[str, None]] = {}
        """For each work, the places in other works from which it was taken."""

    def cite(self, reference: str) -> str:
        """Add a work to the list, and return its number as `[3]`."""
        work, _, other = reference.partition(_SECOND_HAND)
        self._read_in.setdefault(work, {}).update({other.rstrip("."): None} if other else {})
        return f"[{list(self._read_in).index(work) + 1}]"

    def entries(self) -> list[str]:
        """Return the list. It ends with Watanabe's thesis if only the other entries name it."""
        entries = [
            f"{work}{_SECOND_HAND}{'; '.join(others)}." if others else work
            for work, others in self._read_in.items()
        ]
        if naming := [entry for entry in entries if "Watanabe (2016)" in entry]:
            thesis = correlations_named("watanabe-2016")[0].reference.rpartition(", table")[0]
            if not any(entry.startswith(thesis) for entry in naming):
                entries.append(f"{thesis}.")
        return entries


def correlations_table(
    sources: Sequence[Source],
    predictions: Sequence[Prediction],
    correlations: Sequence[Correlation],
    maps: Sequence[FlowMap],
    references: References,
) -> ReportTable:
    """Return the tier, range and source of these, and of what the sources' reductions use."""
    rigs = [source.rig_file.rig for source in sources]
    words = {word for rig in rigs for word in _quoted_in_formulas(rig)}
    in_formulas = [c for c in CORRELATIONS if c.name in words]
    rows = [
        [
            p.title,
            p.correlation,
            _SHORT.get(p.quantity, p.quantity),
            p.tier,
            unit_text(_limits(p)),
            p.reference,
        ]
        for p in predictions
    ]
    rows += [
        [c.title, c.name, _SHORT[c.quantity], c.tier, unit_text(c.range_text), c.reference]
        for c in sorted([*correlations, *in_formulas], key=lambda c: (c.quantity, c.name))
    ]
    rows += [[m.title, m.name, "flow pattern", m.tier, "", m.reference] for m in maps]
    rows += [
        [authors_and_year(reference), "", purpose, tier, "", reference]
        for rig in rigs
        for purpose, reference, tier in _relations(rig)
    ]
    cited = [
        [f"{title} {references.cite(reference)}" if reference else title, *cells]
        for title, *cells, reference in dict.fromkeys(map(tuple, rows))
    ]
    headers = ["Correlation", "Name", "For", "Tier", "Range"]
    return ReportTable("The correlations.", headers, cited, remark=_TIERS * bool(cited), whole=(3,))


def _limits(prediction: Prediction) -> str:
    """Return the range of its author's data, like a correlation's `range_text`."""
    spans = [prediction.fluid] if prediction.fluid else []
    for column, least, most in prediction.limits:
        span = f"{least:g} to {most:g}" if least > float("-inf") else f"up to {most:g}"
        spans.append(f"{column.name} {span} {column.unit}".strip())
    return "; ".join(spans) or "not stated"


def _quoted_in_formulas(rig: Rig) -> Iterator[str]:
    """Yield the words in quotation marks, which is how a formula names a correlation."""
    of_channels = (channel.formula or "" for channel in rig.installed_channels.values())
    for formula in (*rig.test_section.named_formulas().values(), *of_channels):
        yield from re.findall(r"""["']([\w-]+)["']""", formula)


def _relations(rig: Rig) -> Iterator[Relation]:
    """Yield the published equations that a rig's results rest on, besides those that are scored."""
    named = {*_quoted_in_formulas(rig), *_void_fraction_of(rig)}
    for name, tier in _VOID_FRACTIONS.items():
        if name in named:
            yield Relation("void fraction", source_of(getattr(physics, name)), tier)
    yield from rig.test_section.relations()


def _void_fraction_of(rig: Rig) -> list[str]:
    """Return the void fractions behind a friction gradient that no formula gives."""
    kind = rig.test_section
    shape = kind.tube_shape(rig)
    if not shape or not kind.result("dpdz_friction") or "dpdz_friction" in kind.named_formulas():
        return []
    return ["smith", "koyama"] if shape.grooved else ["smith"]
