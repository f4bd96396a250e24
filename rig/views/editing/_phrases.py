"""Plain words for the keys that every rig file has. A key is listed as `table.key`."""


def _listed(**keys: str) -> list[str]:
    """Return `table.key` for the keys of each table. Those at the `top` have no table."""
    return [f"{table.replace('top', '')}.{key}" for table in keys for key in keys[table].split()]


COMMON = _listed(
    top="name kind fluid tube scan_interval_s ice_point",
    instruments="driver address",
    channels="instrument input sensor signal unit range accuracy accuracy_percent drift scatter"
    " at_least value lag_s gain",
    constants="value unit accuracy accuracy_percent",
    outputs="instrument role range ramp_per_s safe",
    loops="channel result output range tolerance",
    interlocks="channel result ratio above below rise_per_s",
    test_section="formulas results",
    results="unit label",
    simulation="setpoints channels",
)
"""The keys that are shown at once, besides those that are needed. Columns have this order."""

AT_HAND = _listed(
    channels="cold_junction polynomial linear current_loop formula",
    instruments="profile map watchdog_s inputs outputs",
    outputs="terminal unit on_off heats measured_by signal table coil scale",
    inputs="scale",
    loops="gains",
    test_section="flags",
)
"""The keys that a form shows at once too, although they are no columns and start closed."""

IN_OWN_UNIT = {"range", "accuracy", "above", "below", "drift", "scatter", "at_least", "value"}
"""The keys whose unit is their channel's."""

LABELS = {
    ".name": "Name of the rig",
    ".kind": "Kind of rig",
    ".format": "Format of the file",
    ".fluid": "Fluid",
    ".tube": "Fitted tube",
    ".scan_interval_s": "Time between scans [s]",
    ".trends": "Channels plotted at first",
    ".calibrations": "Calibration records",
    ".webhook": "Webhook",
    ".ice_point": "Ice point",
    ".instruments": "Instruments",
    ".channels": "Channels",
    ".constants": "Constants",
    ".outputs": "Outputs",
    ".loops": "Loops",
    ".interlocks": "Interlocks",
    ".steady": "Steady state",
    ".test_section": "Test section",
    ".calibration_months": "Calibrations are due after [months]",
    ".tubes": "Tubes",
    ".uncertainty": "Uncertainty",
    ".simulation": "Simulation",
    ".columns": "Columns of imported logs",
    ".heat_balance_steps": "Steps of a heat balance",
    "instruments.driver": "Driver",
    "instruments.address": "Address",
    "instruments.profile": "Command set",
    "instruments.map": "Register map",
    "instruments.load_ohm": "Heater's resistance [Ω]",
    "instruments.watchdog_s": "Watchdog [s]",
    "instruments.inputs": "What it reads",
    "instruments.outputs": "What it sets",
    "instruments.output": "Its only output",
    "instruments.driver_file": "File of your own driver",
    "instruments.driver_package": "Package of your own driver",
    "*.frozen_after_s": "Frozen after [s]",
    "channels.input": "Input",
    "channels.sensor": "Sensor",
    "channels.signal": "Signal's unit",
    "channels.range": "Range",
    "*.accuracy": "Accuracy",
    "*.accuracy_percent": "Accuracy [%]",
    "*.distribution": "Distribution",
    "channels.formula": "Formula",
    "channels.product": "Product of",
    "channels.cold_junction": "Cold junction",
    "channels.polynomial": "Polynomial",
    "channels.linear": "Straight line",
    "thermistor.steinhart_hart": "Steinhart–Hart coefficients",
    "linear.signal": "Two signals",
    "linear.value": "Their two values",
    "channels.current_loop": "4–20 mA transmitter",
    "current_loop.at_4mA": "Value at 4 mA",
    "current_loop.at_20mA": "Value at 20 mA",
    "channels.atmosphere": "Atmosphere",
    "channels.totaliser": "Totaliser",
    "channels.measure": "How it is measured",
    "channels.drift": "Largest drift",
    "channels.scatter": "Largest scatter",
    "channels.at_least": "Lowest mean",
    "channels.gain": "Change per unit of an output",
    "constants.value": "Value",
    "outputs.range": "Range",
    "outputs.ramp_per_s": "Ramp [per s]",
    "outputs.on_off": "On or off only",
    "outputs.signal": "Signal's unit",
    "outputs.table": "Set-points and their signals",
    "outputs.coil": "Coil",
    "outputs.safe": "Safe value",
    "interlocks.channel": "Channel",
    "interlocks.above": "Trips above",
    "interlocks.below": "Trips below",
    "interlocks.rise_per_s": "Trips on a rise of [per s]",
    "interlocks.ratio": "Ratio of",
    "interlocks.warmer_than": "Must be warmer than",
    "interlocks.by_K_per_kW": "Warmer by [K/kW]",
    "steady.window_s": "Steady window [s]",
    "steady.hold_s": "Hold [s]",
    "steady.channels": "Limits",
    "simulation.setpoints": "Set-points at the start",
    "simulation.channels": "Simulated channels",
    "test_section.formulas": "Formulas",
    "test_section.results": "Results",
    "test_section.conductivity_at_degC": "Conductivity is stated at [°C]",
    "test_section.conductivity_per_K": "Slope of the conductivity [W/(m K²)]",
    "tolerance.G_percent": "Mass flux [%]",
    "tolerance.x_in": "Inlet quality",
    "tolerance.T_sat_K": "Saturation temperature [K]",
    "tolerance.q_percent": "Heat flux [%]",
    "tolerance.q_W_m2": "Heat flux, at least [W/m²]",
    "results.main": "Shown in short tables",
}
"""The labels that cannot be made from a key's name."""

UNIT_ENDINGS = {
    **{unit: unit for unit in ("mm", "s", "K", "W", "kW", "kPa", "Pa", "m", "V", "A")},
    **{"um": "µm", "m2": "m²", "degC": "°C", "deg": "°", "ohm": "Ω", "hz": "Hz", "percent": "%"},
    **{"points": "% points", "per_s": "per s", "per_m": "1/m", "per_K": "1/K", "K_s": "K s"},
    **{"kg_h": "kg/h", "kg_m3": "kg/m³", "kg_m2s": "kg/m²s", "kg_h_per_percent": "kg/h per %"},
    **{"W_K": "W/K", "W_m2": "W/m²", "W_mK": "W/(m K)", "W_m2K": "W/m²K", "K_per_kW": "K/kW"},
}
WORDS = {"min": "least", "max": "largest", "dP": "pressure drop,", "visa": "VISA", "id": "ID"}
