"""SCPI supplies. The profile chooses the watchdog, and the identity chooses the dialect."""

import math
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from drivers import Input, InstrumentError, Reading, RefusedError
from drivers.links import VisaLink, check_error_queue, identify, parse_number, parse_reading
from drivers.supplies._dialects import PROFILES
from drivers.supplies._heater import HeaterSettings, HeaterSupply


class SupplySettings(HeaterSettings):
    """The rig file's keys for `scpi-supply`."""

    driver: Literal["scpi-supply"]
    profile: Literal["generic", "keysight", "kikusui", "genesys-plus", "genesys-lan", "ea"] = (
        "generic"
    )
    """The maker or the family of the supply, which decides the commands. Only `keysight`, `kikusui`
    and `genesys-plus` have a watchdog."""
    watchdog_s: int = Field(10, ge=1, le=3600)
    """The supply switches itself off if PhaseRig is silent for this long. It must span at least
    three scans, and needs a profile that has a watchdog."""
    channel: int | None = Field(None, ge=1, le=4)
    """The number of the output, if the supply is a mainframe with several."""
    clear_command: str = Field("OUTP:PROT:CLE", pattern=r"^[A-Za-z:*]*$")
    """The command that clears the supply's protection before its watchdog is armed. If it is empty,
    none is sent."""

    @model_validator(mode="after")
    def _fits_the_profile(self) -> Self:
        if self.watchdog is None and "watchdog_s" in self.model_fields_set:
            raise ValueError("watchdog_s needs profile keysight, kikusui or genesys-plus")
        if self.channel and self.profile not in ("generic", "keysight"):
            raise ValueError(f"profile {self.profile} has no channel")
        return self

    @property
    def watchdog(self) -> float | None:
        return self.watchdog_s if PROFILES[self.profile].watchdog_time else None

    def build(self, inputs: Sequence[Input]) -> "Supply":
        return Supply(self, inputs)


class Supply(HeaterSupply):
    """The driver of a SCPI supply, which arms the supply's watchdog if it has one."""

    def __init__(self, settings: SupplySettings, inputs: Sequence[Input]) -> None:
        super().__init__(VisaLink(settings), inputs, settings.load_ohm)
        self._settings = settings
        self._profile = PROFILES[settings.profile]
        self._dialect = self._profile.dialect_of("")
        # These name the channel of a mainframe, after a header and after a value.
        self._query_suffix = f" (@{settings.channel})" if settings.channel else ""
        self._set_suffix = self._query_suffix.replace(" ", ",")

    def open(self) -> str:
        self._link.open()
        identity = identify(self._link, self._profile.makers)
        self._dialect = self._profile.dialect_of(identity)
        return identity

    def set_up(self) -> None:
        super().set_up()
        if self._dialect.needs_lock and (owner := self._link.query("SYST:LOCK:OWN?")) != "REMOTE":
            raise RefusedError(f"is under {owner[:20]} control: allow remote control at its panel")
        self._arm_watchdog()

    def abort(self) -> None:
        self._link.open()
        self._link.write(*self._off_commands(), *self._level_commands(0, 0))

    def release(self) -> None:
        """Disarm the watchdog, which would otherwise trip for whoever next uses the panel."""
        # A mainframe has one watchdog, which may be guarding another channel's user too.
        if self._profile.disarm and not self._settings.channel:
            self._link.write(self._profile.disarm)
        self._link.write(*self._dialect.release)

    def _choose_mode(self) -> None:
        if commands := self._dialect.set_up:
            self._link.write("*CLS", *commands)
            check_error_queue(self._link, ", ".join(commands))

    def _measure(self) -> tuple[bool, Reading, Reading]:
        dialect = self._dialect
        queries = [query + self._query_suffix for query in (f"{dialect.output}?", *dialect.meters)]
        # One message where the supply allows it, so that volts and amps are of the same moment.
        messages = [";:".join(queries)] if dialect.joins_queries else queries
        reply = ";".join(self._link.query(message) for message in messages)
        state, *fields = reply.replace(",", ";").split(";")
        if len(fields) != len(dialect.measured):
            raise InstrumentError(f"expected its state, volts and amps, got {reply[:60]!r}")
        texts = dict(zip(dialect.measured, fields, strict=True))
        volts, amps = (parse_reading(texts[unit].strip().removesuffix(unit)) for unit in "VA")
        return _number(state) != 0, volts, amps

    def _program(self, volts: float, amps: float) -> None:
        self._link.write("*CLS", *self._level_commands(volts, amps))
        check_error_queue(self._link, f"{volts:.1f} V and {amps:.1f} A")

    def _switch(self, *, on: bool) -> None:
        if on:
            self._arm_watchdog()  # again, since a reset in the meantime would have disarmed it
            self._link.write(f"{self._dialect.output} 1{self._set_suffix}")
        else:
            self._link.write(*self._off_commands())
        if bool(_number(self._ask(self._dialect.output))) != on:
            raise RefusedError(f"the output did not switch {'on' if on else 'off'}")

    def _current_limit(self) -> float:
        return parse_number(self._ask(self._dialect.current_limit).removesuffix("A"))

    def _trip_report(self) -> str:
        trips = self._dialect.trips
        status = int(parse_number(self._ask("STAT:QUES:COND"))) if trips else 0
        return " and ".join(name for bit, name in trips.items() if status & bit)

    def _off_commands(self) -> list[str]:
        """Return the commands that switch off. The first one does, unless the lock was lost."""
        off = f"{self._dialect.output} 0{self._set_suffix}"
        return [off, "SYST:LOCK 1", off] if self._dialect.needs_lock else [off]

    def _level_commands(self, volts: float, amps: float) -> list[str]:
        levels = [f"{self._dialect.current_limit} {amps:.4f}", f"VOLT {volts:.4f}"]
        if self._dialect.has_power_limit:
            levels.insert(0, f"POW {math.ceil(round(volts * amps, 6))}")
        return [level + self._set_suffix for level in levels]

    def _ask(self, header: str) -> str:
        return self._link.query(f"{header}?{self._query_suffix}")

    def _arm_watchdog(self) -> None:
        """Clear any trip, arm the watchdog, and check that it is armed.

        Call it only with the output off, since clearing a trip restores the state from before it.
        """
        link, profile = self._link, self._profile
        if not profile.watchdog_time:
            return
        if self._settings.clear_command:
            link.write(f"{self._settings.clear_command}{self._query_suffix}")
        wanted = {profile.watchdog_time: self._settings.watchdog_s}
        if profile.watchdog_switch:
            wanted[profile.watchdog_switch] = 1
        link.write("*CLS", *(f"{header} {value}" for header, value in wanted.items()))
        check_error_queue(link, 'to arm its watchdog (if it has none, write profile = "generic")')
        for header, value in wanted.items():
            held = _number(link.query(f"{header}?"))
            if held != value:
                raise InstrumentError(
                    f"its watchdog is not armed: {header} is {held:g}, not {value}"
                )


def _number(reply: str) -> float:
    """Return the number in a reply, which is 1 for ON and 0 for OFF."""
    return parse_number({"ON": "1", "OFF": "0"}.get(reply.strip(), reply))
