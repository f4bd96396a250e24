"""The heated tube's results, charts, correlations and flags."""

import math

from rig.core import Column
from rig.core import columns as shared
from rig.core.columns import coefficient, minor
from rig.core.flags import Flag
from rig.core.references import Tier
from rig.rigfile import Chart, Prediction

QUALITY = shared.QUALITY.model_copy(update={"decimals": 4})
TRUE_QUALITY = Column(header="x_true", label="x true", decimals=4)
VOID = Column(header="void", label="Void", decimals=3)
REGION = Column(header="region", label="Region", decimals=0, words=("I", "II", "III", "IV"))
BOILING_SHARE = Column(header="share_boiling", label="q boil / q", decimals=2)
CONVECTIVE_SHARE = minor("share_convective", "q conv / q", 2)
PREDICTED_SHARE = minor("share_boiling_sekoguchi", "q boil / q, Sekoguchi", 2)
T_BULK = minor("T_bulk [degC]", "T bulk [°C]", 2)
T_SATURATION = shared.T_SATURATION.model_copy(update={"main": False})
SEKOGUCHI = coefficient("alpha_sekoguchi", "α Sekoguchi, for water")
JENS_LOTTES = minor("alpha_jens_lottes [W/m2K]", "α Jens–Lottes, high P [W/m²K]", 0)
THOM = minor("alpha_thom [W/m2K]", "α Thom, high P [W/m²K]", 0)
CONVECTIVE = minor("alpha_convective [W/m2K]", "α convective [W/m²K]", 0)
POSITION = minor("z [mm]", "z [mm]", 0)
INLET_QUALITY = minor("x_in", "x in", 4)
FRICTION_QUALITY = minor("x_friction", "x between the taps", 4)

OF_EVERY_TUBE = (
    shared.MASS_FLUX,
    QUALITY,
    TRUE_QUALITY,
    VOID,
    REGION,
    shared.HEAT_FLUX,
    shared.T_WALL,
    shared.ALPHA,
    SEKOGUCHI,
    JENS_LOTTES,
    THOM,
    CONVECTIVE,
    BOILING_SHARE,
    CONVECTIVE_SHARE,
    PREDICTED_SHARE,
    T_BULK,
    T_SATURATION,
    shared.PRESSURE,
    POSITION,
)
OF_SUBCOOLED_BOILING = (
    TRUE_QUALITY,
    VOID,
    REGION,
    SEKOGUCHI,
    JENS_LOTTES,
    THOM,
    CONVECTIVE,
    BOILING_SHARE,
    CONVECTIVE_SHARE,
    PREDICTED_SHARE,
)
"""The results that rest on Sekoguchi's method."""

CHARTS = (
    Chart(QUALITY, "α [W/m²K]", [shared.ALPHA], [SEKOGUCHI, JENS_LOTTES, THOM, CONVECTIVE]),
    Chart(QUALITY, "T [°C]", [shared.T_WALL], [T_BULK, T_SATURATION]),
)
SUBCOOLED_CHART = Chart(QUALITY, "Fraction", [BOILING_SHARE], [PREDICTED_SHARE, VOID])

_SUBCOOLED = QUALITY, -math.inf, 0.0
PREDICTIONS = (
    Prediction(
        "sekoguchi-1980",
        "alpha",
        SEKOGUCHI,
        shared.ALPHA,
        limits=[
            (shared.PRESSURE, 100, 13800),
            (shared.MASS_FLUX, 130, 5100),
            (shared.HEAT_FLUX, 19e3, 3.83e6),
        ],
        fluid="Water",
        reference="Sekoguchi et al. (1980), Trans. JSME B 46(401), 111-120 (in Japanese). As given"
        ' by Sekoguchi, "Prediction of heat transfer characteristics in forced convective subcooled'
        ' boiling" (in Japanese; year and journal not confirmed).',
    ),
    Prediction(
        "jens-lottes-1951",
        "alpha",
        JENS_LOTTES,
        shared.ALPHA,
        limits=[(shared.PRESSURE, 3500, 14000), _SUBCOOLED],
        fluid="Water",
        reference="Jens and Lottes (1951), Argonne National Laboratory report ANL-4627.",
        tier=Tier.INDEPENDENT,
    ),
    Prediction(
        "thom-1965",
        "alpha",
        THOM,
        shared.ALPHA,
        limits=[(shared.PRESSURE, 5200, 14000), _SUBCOOLED],
        fluid="Water",
        reference="Thom et al. (1965), Proc. Instn Mech. Engrs 180, part 3C, 226-246.",
        tier=Tier.INDEPENDENT,
    ),
)

_OF_FRICTION = frozenset({shared.FRICTION.name})
WALL_RESULTS = frozenset(column.name for column in OF_EVERY_TUBE)
"""What a wall temperature may enter, if only through the heat loss."""

INLET_OFF_BALANCE = Flag("inlet temperature off the energy balance")
OUTLET_OFF_BALANCE = Flag("outlet temperature off the energy balance")
LAMINAR_FLOW = Flag("laminar flow", frozenset(column.name for column in OF_SUBCOOLED_BOILING))
FRICTION_NOT_POSITIVE = Flag("friction gradient not positive", _OF_FRICTION)
WIDE_QUALITY_SPAN = Flag("quality changes much between the taps", _OF_FRICTION)

_AT_THE_WALL = (
    "no heat",
    "wall temperature uneven",
    "wall difference near zero",
    "wall colder than the fluid",
)
PARTIAL_FLAGS = (
    LAMINAR_FLOW,
    FRICTION_NOT_POSITIVE,
    WIDE_QUALITY_SPAN,
    *(Flag(text, WALL_RESULTS) for text in _AT_THE_WALL),
)
