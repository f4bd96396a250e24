"""The commands for getting a rig file and its instruments to agree."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._arguments import RigArgument, positive
from rig.cli._console import show, tell, tell_each
from rig.core import RigError, new_text_file
from rig.logs import Listing

commands = typer.Typer()


@commands.command()
def check(
    rig: RigArgument,
    channels: Annotated[
        bool, Option("--channels", help="List every channel's terminal, raw signal and reading.")
    ] = False,
    trace: Annotated[
        bool, Option("--trace", help="Print all messages to and from the instruments.")
    ] = False,
    bundle: Annotated[
        Path | None, Option(metavar="FILE", help="Write a ZIP file to send with a bug report.")
    ] = None,
) -> None:
    """Check a rig file, and test each instrument.

    It lists every fault of the file. If there is none, it identifies and reads each instrument that
    has an address, and times the read. It switches nothing on or off.
    """
    from rig.cli._bundle import recording_check
    from rig.cli._findings import channels_listing, check_rig, instruments_listing, load_checked
    from rig.rigfile import RigFileError

    with recording_check(rig, bundle, trace=trace) as record:
        try:
            rig_file = load_checked(rig)
            outcome = check_rig(rig_file)
        except RigFileError as error:
            record.problems = [f"{rig}: {problem}" for problem in error.problems]
        else:
            record.tables = {
                "instruments": instruments_listing(rig_file.rig, outcome),
                "channels": channels_listing(rig_file.rig, outcome),
            }
            record.remarks = outcome.remarks
            record.problems = [
                f"{rig}: instruments.{name}: {found.problem}"
                for name, found in outcome.findings.items()
                if found.problem
            ]
    if record.tables:
        show(record.tables["channels" if channels else "instruments"])
    tell_each([*record.remarks, *(f"phaserig: {problem}" for problem in record.problems)])
    if record.problems:
        raise typer.Exit(1)


@commands.command()
def allow(
    file: Annotated[Path, Argument(metavar="FILE", help="The Python file of the driver.")],
) -> None:
    """Allow rig files to load a driver of your own.

    If the driver's file changes, you must allow it again.
    """
    from rig.rigfile import Code

    if file.suffix.lower() == ".toml":
        raise RigError(f"{file}: is a rig file. Give the file that its driver_file names")
    Code.in_file(file).allow()
    tell(f"Allowed {file} as it is now. After any change, it must be allowed again.")


@commands.command()
def emulate(
    rig: RigArgument,
    output: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write a copy of the rig file that has the emulators' addresses."
        ),
    ] = None,
    force: Annotated[
        bool, Option("--force", help="Replace a copy that emulate wrote earlier.")
    ] = False,
    serial: Annotated[
        bool,
        Option(
            "--serial", help="Use pseudo-terminals in place of network ports. Windows has none."
        ),
    ] = False,
    duration: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Stop after this much time.", callback=positive),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The seed of the simulated noise.", min=0)] = 0,
) -> None:
    """Run only the simulated instruments, in real time.

    It prints their addresses, so that PhaseRig or another program can connect to them.
    """
    from rig.engine import errors_naming_the_file, stop_requests
    from rig.rigfile import load_rig
    from rig.session import without_webhook
    from rig.simulation import Bench, pointed_at, run_in_real_time

    rig_file = load_rig(rig, drivers=True)
    if problem := rig_file.rig.why_it_cannot_run:
        raise RigError(f"{rig}: {problem}")
    if serial and sys.platform == "win32":
        raise RigError("--serial needs pseudo-terminals, which Windows lacks")
    if force and output and output.exists() and not load_rig(str(output)).rig.simulation.emulated:
        raise RigError(f"{output}: emulate did not write it, so it was left as it is")
    with errors_naming_the_file(rig_file):
        bench = Bench(rig_file.rig, seed, serial=serial)
    with closing(bench), stop_requests() as interrupted:
        if output:
            with new_text_file(output, overwrite=force) as stream:
                stream.write(pointed_at(without_webhook(rig_file.text), bench.connections))
        headers = ["instrument", "driver", "address"]
        rows = [
            [name, rig_file.rig.instruments[name].driver, keys.get("library", keys["address"])]
            for name, keys in bench.connections.items()
        ]
        show(Listing(headers, rows, headers))
        sys.stdout.flush()
        where = f"{output} has these addresses. " if output else ""
        tell(f"Emulating. {where}Ctrl-C stops it.")
        run_in_real_time(bench, rig_file.rig, interrupted, duration, tell)
