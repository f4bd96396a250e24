"""Saving a table with its provenance, in the format that the file's ending names."""

import hashlib
import json
import os
from collections.abc import Callable
from itertools import count
from pathlib import Path

from rig._errors import RigError
from rig.export._csv import write_table
from rig.export._draft import draft_of, require_replaceable
from rig.export._provenance import Provenance
from rig.export._typed import TypedTable

_CELLS_WORTH_A_NOTE = 1_000_000


def require_exportable(path: Path, session: Path, *, force: bool) -> None:
    if path.suffix.lower() == ".xls":
        raise RigError(f"{path}: the old .xls format cannot be written; end the name in .xlsx")
    companions = [f"{os.path.realpath(session)}{end}" for end in ("-wal", "-shm", ".control")]
    if os.path.realpath(path) in companions:
        raise RigError(f"{path}: is part of the session, and a session is never overwritten")
    require_replaceable(path, force=force)


def is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110 (never raises)


def save(
    path: Path,
    table: TypedTable,
    provenance: Provenance,
    *,
    force: bool,
    tell: Callable[[str], None],
) -> None:
    ending = path.suffix.lower()
    target = path.resolve() if path.is_symlink() else path
    if ending == ".xlsx":
        from rig.export._xlsx import require_fit, write_xlsx

        require_fit(table)
        if table.length * len(table.headers) > _CELLS_WORTH_A_NOTE:
            tell(f"Writing {table.length} rows. This is slow in xlsx; .parquet is much quicker.")
        write = write_xlsx
    elif ending == ".parquet":
        from rig.export._parquet import write_parquet

        write = write_parquet
    else:
        _save_csv(target, table, provenance, force, tell)
        return
    with draft_of(target, force=force) as draft, draft.open("xb") as stream:
        write(stream, table, provenance)


def _save_csv(
    path: Path, table: TypedTable, provenance: Provenance, force: bool, tell: Callable[[str], None]
) -> None:
    side = path.with_name(f"{path.name}.provenance.json")
    require_replaceable(side, force=True)
    # The table is put in place first, being the one that another program may hold.
    with draft_of(side, force=force) as side_draft:
        with draft_of(path, force=force) as draft:
            with draft.open("x", encoding="utf-8") as stream:
                write_table(stream, table)
            with draft.open("rb") as written:
                digest = hashlib.file_digest(written, "sha256").hexdigest()
            text = json.dumps(provenance | {"csv_sha256": digest}, indent=2)
            side_draft.write_text(f"{text}\n", encoding="utf-8")
        # A script that deletes or renames its CSV and exports again needs no --force.
        if side.exists() and not force:
            names = (side.with_suffix(f".{number}.json") for number in count(1))
            kept = side.rename(next(name for name in names if not name.exists()))
            tell(f"{side} was of an earlier table, and is now {kept.name}.")
