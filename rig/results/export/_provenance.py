"""Where a table comes from. files-out.md lists the keys, which are released."""

import hashlib
from datetime import UTC, datetime
from typing import Any

from rig.core import RigError, versions_of
from rig.pipeline.reduction import property_sources
from rig.results.export._scans import source_of
from rig.rigfile import RigFile, records_in_force
from rig.session import Session

Provenance = dict[str, Any]
"""The facts about a table's origin. It holds only what JSON can hold."""

_FORMAT = 1
_LIBRARIES = (
    "phaserig",
    "CoolProp",
    "thermo",
    "numpy",
    "scipy",
    "fluids",
    "ht",
    "thermocouple-its90",
    "openpyxl",
    "pandas",
    "pyarrow",
)


def provenance_of(
    session: Session,
    warnings: list[str],
    table: str | None = None,
    replayed_with: RigFile | None = None,
) -> Provenance:
    """Return the rig, calibrations, versions and warnings behind the table named `table`."""
    rig: Provenance = {"rig": None, "calibrations": [], "properties": {}, "correlations": []}
    try:
        if session.has_rig:
            rig = _rig_facts(replayed_with or session.rig_file)
    except RigError as error:  # raw signals and events can be saved all the same
        warnings = [*warnings, str(error)]
    return {
        "format": _FORMAT,
        "session": session.path.name,
        "table": table,
        "source": source_of(session),
        "warnings": warnings,
        "exported": datetime.now(UTC).isoformat(timespec="seconds"),
        **rig,
        "imported": session.imported.model_dump() if session.imported else None,
        "recorded_with": session.versions,
        "exported_with": versions_of(_LIBRARIES),
        **({"replayed_with": replayed_with.origin} if replayed_with else {}),
    }


def provenance_of_several(sessions: list[Provenance], warnings: list[str]) -> Provenance:
    """Return the provenance of a table that joins the tables of these sessions."""
    is_simulated = any(each["source"] == "simulated" for each in sessions)
    return {
        **{key: sessions[0][key] for key in ("format", "table", "exported")},
        "source": "simulated" if is_simulated else "measured",
        "warnings": warnings,
        "sessions": sessions,
    }


def _rig_facts(rig_file: RigFile) -> Provenance:
    rig = rig_file.rig
    return {
        "rig": {
            "name": rig.name,
            "kind": rig.kind,
            "fluid": rig.fluid,
            "tube": rig.tube,
            "sha256": _digest(rig_file.text),
        },
        "calibrations": [
            {
                "record": name,
                **rig.records[name].model_dump(
                    mode="json", include={"procedure", "date", "due", "simulated"}
                ),
                "calibrates": ", ".join(uses),
                "sha256": _digest(rig_file.records[name]),
            }
            for name, uses in records_in_force(rig).items()
        ],
        "properties": property_sources(rig),
        "correlations": [
            {
                "correlation": each.correlation,
                "column": each.predicted.header,
                "reference": each.reference,
                "tier": each.tier.value,
            }
            for each in rig.test_section.PREDICTIONS
        ],
    }


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
