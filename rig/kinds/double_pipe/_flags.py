"""The double pipe's flags. reduction.md says what each one means."""

from rig.core import columns
from rig.core.flags import Flag

_ALPHAS = frozenset({columns.ALPHA.name, columns.ALPHA_EQUIVALENT.name})
WALL_RESULTS = _ALPHAS | {columns.T_WALL.name}
"""The results that are computed from the wall temperatures."""

NO_REFRIGERANT_FLOW = Flag("no refrigerant flow")
NO_WATER_FLOW = Flag("no water flow")
WATER_DIFFERENCE_NEAR_ZERO = Flag("water difference near zero")
WATER_NOT_LIQUID = Flag("water not liquid")
PREHEATER_INLET_NOT_SUBCOOLED = Flag("preheater inlet not subcooled")
NO_SATURATION_AT_PREHEATER = Flag("no saturation state at the preheater's pressure")
INLET_TEMPERATURE_OFF_SATURATION = Flag("inlet temperature off saturation")
OUTLET_TEMPERATURE_OFF_SATURATION = Flag("outlet temperature off saturation")
HEAT_FLOWS_UPHILL = Flag("heat flows from cold to hot")
UPSTREAM_HEAT_IN_DOUBT = Flag("upstream heat in doubt")
REFERENCE_NOT_SUPERHEATED = Flag("reference state not superheated")
PRECONDENSER_HEAT_NEGATIVE = Flag("precondenser heat negative")
BALANCE_DOES_NOT_CLOSE = Flag("energy balance does not close")
DROP_OF_WRONG_SIGN = Flag("pressure drop of the wrong sign")
TAPS_LIKE_SINGLE_DROPS = Flag("taps read like a dP for each subsection")
SINGLE_DROPS_LIKE_TAPS = Flag("each dP reads like a tap from the inlet")

NO_WALL_TEMPERATURE = Flag("no wall temperature", WALL_RESULTS)
WALL_NOT_BETWEEN = Flag("wall not between water and refrigerant", WALL_RESULTS)
WALL_SENSORS_DISAGREE = Flag("wall sensors disagree", WALL_RESULTS)
WALL_TEMPERATURE_UNEVEN = Flag("wall temperature uneven", WALL_RESULTS)
WALL_DIFFERENCE_NEAR_ZERO = Flag("wall difference near zero", WALL_RESULTS)
WALL_DIFFERENCE_WRONG_SIGN = Flag("wall difference of the wrong sign", WALL_RESULTS)
ANNULUS_NOT_TURBULENT = Flag("annulus flow not turbulent", WALL_RESULTS)
OUTSIDE_WILSON_PLOT = Flag("annulus flow outside the Wilson plot", WALL_RESULTS)
TEMPERATURES_MEET = Flag("water and refrigerant temperatures meet", WALL_RESULTS)
WATER_SIDE_DOMINATES = Flag("water side has most of the resistance", WALL_RESULTS)
FRICTION_NOT_POSITIVE = Flag("friction gradient not positive", frozenset({columns.FRICTION.name}))
EQUILIBRIUM_USED = Flag(
    "T_ref from equilibrium, as the measured ends do not serve",
    _ALPHAS | {columns.T_REFRIGERANT.name, columns.T_OFFSET.name},
)

PARTIAL_FLAGS = (
    NO_WALL_TEMPERATURE,
    WALL_NOT_BETWEEN,
    WALL_SENSORS_DISAGREE,
    WALL_TEMPERATURE_UNEVEN,
    WALL_DIFFERENCE_NEAR_ZERO,
    WALL_DIFFERENCE_WRONG_SIGN,
    ANNULUS_NOT_TURBULENT,
    OUTSIDE_WILSON_PLOT,
    TEMPERATURES_MEET,
    WATER_SIDE_DOMINATES,
    FRICTION_NOT_POSITIVE,
    EQUILIBRIUM_USED,
)
"""The flags that affect only some of the results."""
