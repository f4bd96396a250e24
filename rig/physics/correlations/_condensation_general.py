"""Condensation in smooth tubes: general correlations for narrow tubes and for blends.

correlations.md explains how to read the equations.
"""

import numpy as np

from rig.core import GRAVITY, Array
from rig.physics.correlations import _friction_general as friction
from rig.physics.correlations._condensation_smooth import (
    cavallini,
    cavallini_annular,
    shah,
    shah_terms,
)
from rig.physics.correlations._correlation import EQUATIONS, LEVEL_OR_UPRIGHT, Registry
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import WITH_GLIDE, vapour_gradient, with_glide

REGISTRY = Registry(quantity="alpha", process="condensation", grooved=False)


@REGISTRY.add(
    name="kim-mudawar-2013-condensation", checked=EQUATIONS, inclinations=LEVEL_OR_UPRIGHT,
    citation="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 56, 238",
    G=(53, 1403), d=(0.424, 6.22),
)  # fmt: skip
def kim_mudawar(s: Flow, *, C: float = 0.048, n: float = 0.69) -> Array:
    """Return the heat transfer coefficient of condensation in a narrow smooth tube, in W/(m² K).

    `dpdz`, `vapour` and `Su` are those of their friction correlation of 2012.

    Equation:
        alpha = (annular if We > 7 X_tt^0.2, else sqrt(annular^2 + slug^2)) k_l / d
        annular = C Re_l^n Pr_l^0.34 sqrt(dpdz / vapour) / X_tt
        slug = 3.2e-7 Re_l^-0.38 Su^1.39
        We = R / (Su^0.3 (1 + 1.09 X_tt^0.039)^0.4)
        R = 2.45 Re_v^0.64 if Re_l <= 1250
        R = 0.85 Re_v^0.79 X_tt^0.157 ((mu_v / mu_l)^2 rho_l / rho_v)^0.084 otherwise
        C = 0.048; n = 0.69

    Source:
        Kim and Mudawar (2013), "Universal approach to predicting heat transfer coefficient for
        condensing mini/micro-channel flow", Int. J. Heat Mass Transfer 56(1-2), 238-250.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kim_mudawar(SMOOTH).round()
        array([1168.])
    """
    vapour = vapour_gradient(s, friction.kim_mudawar_friction(s.Re_v))
    annular = C * s.Re_l**n * s.Pr_l**0.34 * np.sqrt(friction.kim_mudawar(s) / vapour) / s.X_tt
    suratman = s.rho_v * s.sigma * s.d / s.mu_v**2
    slug = 3.2e-7 * s.Re_l**-0.38 * suratman**1.39
    fluid = ((s.mu_v / s.mu_l) ** 2 * s.rho_l / s.rho_v) ** 0.084
    R = np.where(s.Re_l <= 1250, 2.45 * s.Re_v**0.64, 0.85 * s.Re_v**0.79 * s.X_tt**0.157 * fluid)
    weber = R / (suratman**0.3 * (1 + 1.09 * s.X_tt**0.039) ** 0.4)
    return np.where(weber > 7 * s.X_tt**0.2, annular, np.hypot(annular, slug)) * s.k_l / s.d


@REGISTRY.add(
    name="shah-2022", checked=None,
    citation="Shah (2022), Int. J. Heat Mass Transfer 194, 123069",
    G=(1.1, 1400), d=(0.08, 49),
)  # fmt: skip
def shah_2022(s: Flow) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    This is the form for horizontal tubes. `shah`, `forced`, `film`, `J_high` and `J_low` are those
    of his correlation of 2013, and `annular` is that of `cavallini`. The rules that choose
    among them were found in one public program only, and are not confirmed by a second source.

    Equation:
        alpha = shah if is_hydrocarbon or Re_lo < 100, else regime
        regime = shear if J_v >= J_high, Fr_l > 0.026 and We > 100
        regime = film if J_v <= J_low and Fr_l > 0.026
        regime = shear + film otherwise
        shear = forced if d > 0.006, else annular
        Fr_l = G^2 / (rho_l^2 g d); We = G^2 d / (rho_v sigma)

    Source:
        Shah (2022), "Improved correlation for heat transfer during condensation in mini and
        macrochannels", Int. J. Heat Mass Transfer 194, 123069 (citation not confirmed).

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> shah_2022(SMOOTH).round()
        array([1689.])
    """
    forced, film, shear_driven, gravity_driven = shah_terms(s)
    shear = np.where(s.d > 6e-3, forced, cavallini_annular(s))
    is_fast = s.G**2 / (s.rho_l**2 * GRAVITY * s.d) > 0.026
    weber = s.G**2 * s.d / (s.rho_v * s.sigma)
    regime = np.select(
        [np.isnan(weber), shear_driven & is_fast & (weber > 100), gravity_driven & is_fast],
        [np.nan, shear, film],
        shear + film,
    )
    return np.where((s.is_hydrocarbon > 0) | (s.Re_lo < 100), shah(s), regime)


@REGISTRY.add(
    name="cavallini-2006-blend", checked=EQUATIONS, blend=True,
    citation=f"Cavallini et al. (2006), Heat Transfer Eng. 27(8), 31, {WITH_GLIDE}",
    G=(18, 2240), d=(3.1, 17), T_sat=(-15, 302),
)  # fmt: skip
def cavallini_blend(s: Flow) -> Array:
    """Return the heat transfer coefficient of a blend condensing in a smooth tube, in W/(m² K).

    The range is that of the pure fluids' correlation.

    Equation:
        alpha = with_glide(cavallini)

    Source:
        Cavallini, Del Col, Doretti, Matkovic, Rossetto, Zilio and Censi (2006), "Condensation in
        horizontal smooth tubes: a new heat transfer model for heat exchanger design", Heat Transfer
        Eng. 27(8), 31-38.
        Silver (1947), "Gas cooling with aqueous condensation", Trans. Instn Chem. Engrs 25, 30-42.
        Bell and Ghaly (1973), "An approximate generalized design method for multicomponent/partial
        condensers", AIChE Symp. Ser. 69, 72-79.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> cavallini_blend(SMOOTH_BLEND).round()
        array([1468.])
    """
    return with_glide(s, cavallini(s))


@REGISTRY.add(
    name="shah-2013-blend", checked=EQUATIONS, blend=True,
    citation=f"Shah (2013), ASHRAE Trans. 119(2), 3, {WITH_GLIDE}",
    G=(4, 820), d=(2, 49),
)  # fmt: skip
def shah_blend(s: Flow) -> Array:
    """Return the heat transfer coefficient of a blend condensing in a smooth tube, in W/(m² K).

    The range is that of the pure fluids' correlation.

    Equation:
        alpha = with_glide(shah)

    Source:
        Shah (2013), "General correlation for heat transfer during condensation in plain tubes:
        further development and verification", ASHRAE Trans. 119(2), 3-11.
        Silver (1947), "Gas cooling with aqueous condensation", Trans. Instn Chem. Engrs 25, 30-42.
        Bell and Ghaly (1973), "An approximate generalized design method for multicomponent/partial
        condensers", AIChE Symp. Ser. 69, 72-79.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> shah_blend(SMOOTH_BLEND).round()
        array([1349.])
    """
    return with_glide(s, shah(s))
