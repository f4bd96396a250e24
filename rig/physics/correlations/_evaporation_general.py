"""Evaporation in tubes: the general correlations that most papers compare with.

correlations.md explains how to read the equations.
"""

import fluids
import ht
import numpy as np

from rig.core import Array
from rig.physics.correlations._correlation import EQUATIONS, LEVEL_OR_UPRIGHT, VALUES, Registry
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import dittus_boelter, each, level_froude, mass_flow
from rig.physics.correlations.nucleate import cooper

SMOOTH = Registry(quantity="alpha", process="evaporation", grooved=False)
GROOVED = Registry(quantity="alpha", process="evaporation", grooved=True)

_KANDLIKAR = "Kandlikar (1990), J. Heat Transfer 112, 219"
_CHEN_STEPS = 40  # each at least halves the error in the superheat's logarithm


def _convection_number(s: Flow) -> Array:
    return ((1 - s.x) / s.x) ** 0.8 * (s.rho_v / s.rho_l) ** 0.5


@SMOOTH.add(
    name="chen-1966", checked=EQUATIONS, inclinations=(-90, 90),
    citation="Chen (1966), Ind. Eng. Chem. Process Des. Dev. 5, 322",
    q=(6.2, 2400), P=(0.055, 3.48),
)  # fmt: skip
def chen(s: Flow, *, C: float = 2.35, n: float = 0.736) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    Chen's data are all from vertical channels. He gave `F` and `S` as curves, and these are the
    usual fits to them. `ht.Forster_Zuber` computes `pool`. The superheat is found by iteration,
    and its rise in pressure follows from the Clausius-Clapeyron equation.

    Equation:
        alpha = F dittus_boelter(Re_l) + S pool
        F = C (1 / X_tt + 0.213)^n if 1 / X_tt > 0.1, else 1
        S = 1 / (1 + 2.53e-6 (Re_l F^1.25)^1.17)
        pool = 0.00122 fluid superheat^0.24 rise^0.75
        fluid = k_l^0.79 cp_l^0.45 rho_l^0.49 / (sigma^0.5 mu_l^0.29 h_lv^0.24 rho_v^0.24)
        rise = P (exp(h_lv superheat / (P (1 / rho_v - 1 / rho_l) (T + superheat))) - 1)
        superheat = q / alpha
        C = 2.35; n = 0.736

    Source:
        Chen (1966), "Correlation for boiling heat transfer to saturated fluids in convective flow",
        Ind. Eng. Chem. Process Des. Dev. 5(3), 322-329.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> chen(SMOOTH).round()
        array([1836.])
    """
    F = np.where(1 / s.X_tt <= 0.1, 1, C * (1 / s.X_tt + 0.213) ** n)
    convective = F * dittus_boelter(s, s.Re_l)
    S = 1 / (1 + 2.53e-6 * (s.Re_l * F**1.25) ** 1.17)
    fluid = s.rho_l, s.rho_v, s.mu_l, s.k_l, s.cp_l, s.h_lv, s.sigma
    nucleate: Array = S * ht.Forster_Zuber(*fluid, dPsat=1, Te=1)
    steepness = s.h_lv / (s.P * (1 / s.rho_v - 1 / s.rho_l))
    superheat = np.ones(len(s))
    for _ in range(_CHEN_STEPS):
        rise = s.P * np.expm1(steepness * superheat / (s.T + superheat))
        alpha = convective + nucleate * superheat**0.24 * rise**0.75
        superheat = np.sqrt(superheat * s.q / alpha)
    return alpha


@SMOOTH.add(
    name="shah-1982", checked=VALUES, inclinations=LEVEL_OR_UPRIGHT,
    citation="Shah (1982), ASHRAE Trans. 88(1), 185",
)  # fmt: skip
def shah(s: Flow, *, C: float = 1.8, n: float = 0.8) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    Equation:
        alpha = max(C / N^n, bubbles) dittus_boelter(Re_l)
        bubbles = nucleate if N > 1, else F sqrt(boiling_number) exp(E)
        nucleate = 230 sqrt(boiling_number) if boiling_number > 3e-5
        nucleate = 1 + 46 sqrt(boiling_number) otherwise
        E = 2.74 N^-0.1 if N > 0.1, else 2.47 N^-0.15
        F = 14.7 if boiling_number >= 11e-4, else 15.43
        N = 0.38 Fr_l^-0.3 Co if the tube is horizontal and Fr_l < 0.04, else Co
        Co = ((1 - x) / x)^0.8 (rho_v / rho_l)^0.5; Fr_l = G^2 / (rho_l^2 g d)
        C = 1.8; n = 0.8

    Source:
        Shah (1982), "Chart correlation for saturated boiling heat transfer: equations and further
        study", ASHRAE Trans. 88(1), 185-196.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> shah(SMOOTH).round()
        array([1144.])
    """
    Fr_l, Bo = level_froude(s, 0.04), s.boiling_number
    N = np.where(Fr_l >= 0.04, 1, 0.38 * Fr_l**-0.3) * _convection_number(s)
    nucleate = np.where(Bo > 3e-5, 230 * np.sqrt(Bo), 1 + 46 * np.sqrt(Bo))
    E = np.where(N > 0.1, 2.74 * N**-0.1, 2.47 * N**-0.15)
    suppressed = np.where(Bo >= 11e-4, 14.7, 15.43) * np.sqrt(Bo) * np.exp(E)
    return np.maximum(C / N**n, np.where(N > 1, nucleate, suppressed)) * dittus_boelter(s, s.Re_l)


@SMOOTH.add(
    name="gungor-winterton-1986", checked=EQUATIONS, inclinations=LEVEL_OR_UPRIGHT,
    citation="Gungor and Winterton (1986), Int. J. Heat Mass Transfer 29, 351",
    d=(2.95, 32),
)  # fmt: skip
def gungor_winterton(s: Flow, *, C: float = 1.37, n: float = 0.86) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    Equation:
        alpha = E E_2 dittus_boelter(Re_l) + S S_2 cooper
        E = 1 + 24000 boiling_number^1.16 + C / X_tt^n
        S = 1 / (1 + 1.15e-6 E^2 Re_l^1.17)
        E_2 = Fr_l^(0.1 - 2 Fr_l) and S_2 = sqrt(Fr_l) if the tube is horizontal and Fr_l < 0.05
        E_2 = S_2 = 1 otherwise; Fr_l = G^2 / (rho_l^2 g d)
        C = 1.37; n = 0.86

    Source:
        Gungor and Winterton (1986), "A general correlation for flow boiling in tubes and annuli",
        Int. J. Heat Mass Transfer 29(3), 351-358.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> gungor_winterton(SMOOTH).round()
        array([1890.])
    """
    E = 1 + 24000 * s.boiling_number**1.16 + C / s.X_tt**n
    S = 1 / (1 + 1.15e-6 * E**2 * s.Re_l**1.17)
    Fr_l = level_froude(s, 0.05)
    convective = E * Fr_l ** (0.1 - 2 * Fr_l) * dittus_boelter(s, s.Re_l)
    pool = cooper(s.q, s.P_reduced, s.molar_mass)
    return convective + S * np.where(Fr_l >= 0.05, 1, np.sqrt(Fr_l)) * pool


@SMOOTH.add(
    name="gungor-winterton-1987", checked=EQUATIONS, inclinations=LEVEL_OR_UPRIGHT,
    citation="Gungor and Winterton (1987), Chem. Eng. Res. Des. 65, 148",
    d=(2.95, 32),
)  # fmt: skip
def gungor_winterton_simplified(s: Flow, *, C: float = 1.12, n: float = 0.75) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    Equation:
        alpha = E E_2 dittus_boelter(Re_l)
        E = 1 + 3000 boiling_number^0.86 + C (x / (1 - x))^n (rho_l / rho_v)^0.41
        E_2 = Fr_l^(0.1 - 2 Fr_l) if the tube is horizontal and Fr_l < 0.05, else 1
        Fr_l = G^2 / (rho_l^2 g d)
        C = 1.12; n = 0.75

    Source:
        Gungor and Winterton (1987), "Simplified general correlation for saturated flow boiling and
        comparisons of correlations with data", Chem. Eng. Res. Des. 65(2), 148-156.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> gungor_winterton_simplified(SMOOTH).round()
        array([1321.])
    """
    convective = C * (s.x / (1 - s.x)) ** n * (s.rho_l / s.rho_v) ** 0.41
    E, Fr_l = 1 + 3000 * s.boiling_number**0.86 + convective, level_froude(s, 0.05)
    return E * Fr_l ** (0.1 - 2 * Fr_l) * dittus_boelter(s, s.Re_l)


def _kandlikar(s: Flow, fluid_factor: Array | float) -> Array:
    Co, wetting = _convection_number(s), (25 * level_froude(s, 0.04)) ** 0.3
    bubbles = fluid_factor * s.boiling_number**0.7
    convective = 1.136 * Co**-0.9 * wetting + 667.2 * bubbles
    nucleate = 0.6683 * Co**-0.2 * wetting + 1058 * bubbles
    return np.maximum(convective, nucleate) * dittus_boelter(s, s.Re_l)


@SMOOTH.add(
    name="kandlikar-1990", checked=EQUATIONS, inclinations=LEVEL_OR_UPRIGHT,
    citation=_KANDLIKAR,
    G=(13, 8179), d=(4.6, 32),
)  # fmt: skip
def kandlikar(s: Flow) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    `fluid_factor` is from Kandlikar's table. A fluid that is not in it gets no prediction.

    Equation:
        alpha = max(convective, nucleate) dittus_boelter(Re_l)
        convective = 1.136 Co^-0.9 f + 667.2 fluid_factor boiling_number^0.7
        nucleate = 0.6683 Co^-0.2 f + 1058 fluid_factor boiling_number^0.7
        f = (25 Fr_l)^0.3 if the tube is horizontal and Fr_l < 0.04, else 1
        Co = ((1 - x) / x)^0.8 (rho_v / rho_l)^0.5; Fr_l = G^2 / (rho_l^2 g d)

    Source:
        Kandlikar (1990), "A general correlation for saturated two-phase flow boiling heat transfer
        inside horizontal and vertical tubes", J. Heat Transfer 112(1), 219-228.

    Example:
        >>> from rig.physics.correlations import varied
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kandlikar(varied(SMOOTH, fluid_factor=1.63)).round()
        array([1470.])
    """
    return _kandlikar(s, s.fluid_factor)


@SMOOTH.add(
    name="kandlikar-1990-fluid-factor-1", checked=EQUATIONS, inclinations=LEVEL_OR_UPRIGHT,
    citation=f"{_KANDLIKAR}, with a fluid factor of 1",
    G=(13, 8179), d=(4.6, 32),
)  # fmt: skip
def kandlikar_for_any_fluid(s: Flow, *, F: float = 1) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    It is the usual choice for a fluid that is not in Kandlikar's table. A refit of `F` gives that
    fluid's own factor.

    Equation:
        alpha = kandlikar, with fluid_factor = F
        F = 1

    Source:
        Kandlikar (1990), "A general correlation for saturated two-phase flow boiling heat transfer
        inside horizontal and vertical tubes", J. Heat Transfer 112(1), 219-228.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kandlikar_for_any_fluid(SMOOTH).round()
        array([1229.])
    """
    return _kandlikar(s, F)


@SMOOTH.add(
    name="kim-mudawar-2013-boiling", checked=EQUATIONS, inclinations=LEVEL_OR_UPRIGHT,
    citation="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 64, 1239",
    G=(19, 1608), d=(0.19, 6.5), P_reduced=(0.005, 0.69), x_over_dryout=(0, 1),
)  # fmt: skip
def kim_mudawar(s: Flow, *, B: float = 2345, C: float = 3.5) -> Array:
    """Return the heat transfer coefficient of evaporation in a narrow smooth tube, in W/(m² K).

    It holds before dry-out, with the whole perimeter heated. A quality above their
    `dryout_quality` is out of range.

    Equation:
        alpha = sqrt(nucleate^2 + convective^2) dittus_boelter(Re_l)
        nucleate = B boiling_number^0.7 P_reduced^0.38 (1 - x)^-0.51
        convective = 5.2 boiling_number^0.08 We^-0.54 + C X_tt^-0.94 (rho_v / rho_l)^0.25
        We = G^2 d / (rho_l sigma)
        B = 2345; C = 3.5

    Source:
        Kim and Mudawar (2013), "Universal approach to predicting saturated flow boiling heat
        transfer in mini/micro-channels. Part II. Two-phase heat transfer coefficient", Int. J. Heat
        Mass Transfer 64, 1239-1256.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kim_mudawar(SMOOTH).round()
        array([984.])
    """
    nucleate = B * s.boiling_number**0.7 * s.P_reduced**0.38 * (1 - s.x) ** -0.51
    weber = s.G**2 * s.d / (s.rho_l * s.sigma)
    convective = 5.2 * s.boiling_number**0.08 * weber**-0.54
    convective += C * s.X_tt**-0.94 * (s.rho_v / s.rho_l) ** 0.25
    return np.hypot(nucleate, convective) * dittus_boelter(s, s.Re_l)


@GROOVED.add(
    name="thome-1997", checked=None, basis="root",
    citation="Thome, Kattan and Favrat (1997), Convective Flow and Pool Boiling Conference, Irsee",
    G=(100, 500), q=(2, 47), x=(0.15, 0.85),
)  # fmt: skip
def thome(s: Flow, *, C: float = 0.0133, n: float = 0.69) -> Array:
    """Return the heat transfer coefficient of evaporation in a grooved tube, in W/(m² K).

    It is on the area at the fins' root, and Cooper's term takes the heat flux on the actual area.
    `fluids.Steiner` computes `void`. Only the form of `film` and `ribs` was found in another
    program, which has 0.01361 for `C`, 0.6965 for `n`, and no `tan(helix)`. The rest, with the
    areas, is not confirmed by a source.

    Equation:
        alpha = E (cooper(q / eta)^3 + (ribs film)^3)^(1 / 3)
        E = 1.89 (G / 500)^2 - 3.7 G / 500 + 3.02
        film = C Re_l^n Pr_l^0.4 k_l / (d (1 - void) / 4)
        ribs = (1 + (2.64 Re_l^0.036 shape Pr_l^-0.024)^7)^(1 / 7)
        shape = (fin_height / d)^0.212 (fin_pitch / (d tan(helix)))^-0.21 (2 helix / pi)^0.29
        C = 0.0133; n = 0.69

    Source:
        Thome, Kattan and Favrat (1997), "Evaporation in microfin tubes: a generalized prediction
        model", Convective Flow and Pool Boiling Conference, Kloster Irsee (citation not
        confirmed).

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> thome(GROOVED).round()
        array([4140.])
    """
    fluid = {"rhol": s.rho_l, "rhog": s.rho_v, "sigma": s.sigma}
    x = np.where((s.x > 0) & (s.x < 1) & (s.G > 0), s.x, np.nan)
    void = each(fluids.Steiner, x=x, m=mass_flow(s), D=s.d, **fluid)
    film = C * s.Re_l**n * s.Pr_l**0.4 * s.k_l / (s.d * (1 - void) / 4)
    shape = (s.fin_height / s.d) ** 0.212 * (s.d * np.tan(s.helix) / s.fin_pitch) ** 0.21
    shape *= (2 * s.helix / np.pi) ** 0.29
    ribs = (1 + (2.64 * s.Re_l**0.036 * shape * s.Pr_l**-0.024) ** 7) ** (1 / 7)
    E = 1.89 * (s.G / 500) ** 2 - 3.7 * s.G / 500 + 3.02
    return E * np.cbrt(cooper(s.q / s.eta, s.P_reduced, s.molar_mass) ** 3 + (ribs * film) ** 3)
