"""Condensation in smooth tubes, from tables 1.6, 1.8 and 5.10 of Watanabe (2016).

correlations.md explains how to read the equations.
"""

import numpy as np

from rig.core import GRAVITY, Array, Mask
from rig.physics import smith
from rig.physics.correlations._correlation import EQUATIONS, THESIS, THESIS_VALUES, VALUES, Registry
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._friction_smooth import haraguchi_phi, miyara_phi
from rig.physics.correlations._terms import (
    WITH_GLIDE,
    colburn,
    dittus_boelter,
    film_number,
    film_share,
    vapour_gradient,
    with_glide,
)

REGISTRY = Registry(quantity="alpha", process="condensation", grooved=False)

_WATANABE = "Watanabe (2016), doctoral thesis, table 5.10"


def haraguchi_forced(s: Flow, prandtl: Array, C: float = 0.0152, n: float = 0.77) -> Array:
    """Return Haraguchi's Nusselt number of forced convection, with the given Prandtl term."""
    return C * prandtl * haraguchi_phi(s) / s.X_tt * s.Re_l**n


def _haraguchi_free(s: Flow) -> Array:
    """Return Haraguchi's Nusselt number of the film that gravity drains."""
    offset = 10 - 1.7e-4 * s.Re_lo
    return 0.725 * film_share(smith(s.x, s.rho_l, s.rho_v), offset) * film_number(s)


@REGISTRY.add(
    name="haraguchi-1994", checked=EQUATIONS,
    citation="Haraguchi, Koyama and Fujii (1994), Trans. JSME B 60, 2117",
    G=(99.8, 402), d=(8.4, 8.4), q=(3.2, 32.7), P=(0.38, 1.85),
)  # fmt: skip
def haraguchi(s: Flow, *, C: float = 0.0152, n: float = 0.77) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    Equation:
        alpha = sqrt(forced^2 + free^2) k_l / d
        forced = C (1 + 0.6 Pr_l^0.8) Phi_v Re_l^n / X_tt
        Phi_v = 1 + 0.5 Fr^0.75 X_tt^0.35
        free = 0.725 film_share(smith, 10 - 1.7e-4 Re_lo) film_number
        C = 0.0152; n = 0.77

    Source:
        Haraguchi, Koyama and Fujii (1994), [Condensation of HCFC22, HFC134a and HCFC123 in a
        horizontal smooth tube, part 2: the local heat transfer coefficient], Trans. JSME B 60(574),
        2117-2124 (in Japanese). As given by Watanabe (2016), table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> haraguchi(SMOOTH).round()
        array([2414.])
    """
    forced = haraguchi_forced(s, 1 + 0.6 * s.Pr_l**0.8, C, n)
    return np.hypot(forced, _haraguchi_free(s)) * s.k_l / s.d


def _dobson_chato(s: Flow, annular_factor: float, C: float = 2.22, n: float = 0.89) -> Array:
    """Return the coefficient of `dobson_chato`, with its annular form times `annular_factor`."""
    annular = annular_factor * dittus_boelter(s, s.Re_l) * (1 + C / s.X_tt**n)
    buoyancy = 1 - s.rho_v / s.rho_l
    film = 0.23 * (s.G * s.d / s.mu_v) ** 0.12 / (1 + 1.11 * s.X_tt**0.58)
    Fr_l = s.G**2 / (s.rho_l**2 * GRAVITY * s.d)
    c1 = np.where(Fr_l > 0.7, 7.242, 4.172 + 5.48 * Fr_l - 1.564 * Fr_l**2)
    c2 = np.where(Fr_l > 0.7, 1.655, 1.773 - 0.169 * Fr_l)
    pool = 0.0195 * s.Re_l**0.8 * s.Pr_l**0.4 * np.sqrt(1.376 + c1 / s.X_tt**c2)
    zivi = 1 / (1 + (1 - s.x) / s.x * (s.rho_v / s.rho_l) ** (2 / 3))
    wavy = film * film_number(s) * buoyancy**0.25 + np.arccos(2 * zivi - 1) / np.pi * pool
    soliman = np.where(s.Re_l <= 1250, 0.025 * s.Re_l**1.59, 1.26 * s.Re_l**1.04)
    soliman *= ((1 + 1.09 * s.X_tt**0.039) / s.X_tt) ** 1.5
    soliman /= np.sqrt(GRAVITY * s.rho_l**2 * buoyancy * s.d**3) / s.mu_l
    is_annular = (s.G >= 500) | (soliman > 20)
    return np.where(is_annular, annular, wavy * s.k_l / s.d)


@REGISTRY.add(
    name="dobson-chato-1998", checked=VALUES,
    citation="Dobson and Chato (1998), J. Heat Transfer 120, 193",
    G=(25, 800), d=(3.14, 7.04), q=(5, 15), T_sat=(35, 60),
)  # fmt: skip
def dobson_chato(s: Flow, *, C: float = 2.22, n: float = 0.89) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    Equation:
        alpha = annular if G >= 500 or Fr_so > 20, else wavy
        annular = (1 + C / X_tt^n) dittus_boelter(Re_l)
        wavy = (film + pool arccos(2 void - 1) / pi) k_l / d
        film = 0.23 (G d / mu_v)^0.12 film_number (1 - rho_v / rho_l)^0.25 / (1 + 1.11 X_tt^0.58)
        pool = 0.0195 Re_l^0.8 Pr_l^0.4 sqrt(1.376 + c1 / X_tt^c2)
        c1 = 7.242 if Fr_l > 0.7, else 4.172 + 5.48 Fr_l - 1.564 Fr_l^2
        c2 = 1.655 if Fr_l > 0.7, else 1.773 - 0.169 Fr_l
        Fr_l = G^2 / (rho_l^2 g d)
        void = 1 / (1 + ((1 - x) / x) (rho_v / rho_l)^(2 / 3))
        Fr_so = R ((1 + 1.09 X_tt^0.039) / X_tt)^1.5 mu_l / sqrt(g rho_l (rho_l - rho_v) d^3)
        R = 0.025 Re_l^1.59 if Re_l <= 1250, else 1.26 Re_l^1.04
        C = 2.22; n = 0.89

    Source:
        Dobson and Chato (1998), "Condensation in smooth horizontal tubes", J. Heat Transfer 120(1),
        193-213. As given by Watanabe (2016), table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> dobson_chato(SMOOTH).round()
        array([2343.])
    """
    return _dobson_chato(s, annular_factor=1, C=C, n=n)


@REGISTRY.add(
    name="jung-2003", checked=None,
    citation="Jung, Song, Cho and Kim (2003), Int. J. Refrigeration 26, 4",
    G=(100, 300), q=(7.3, 7.7), T_sat=(40, 40),
)  # fmt: skip
def jung(s: Flow, *, C: float = 22.4, m: float = 0.81, n: float = 0.33) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    Watanabe prints no leading factor. The value of `C` is not confirmed by a source.

    Equation:
        alpha = C dittus_boelter(Re_l) (1 + 2 / X_tt)^m boiling_number^n
        C = 22.4; m = 0.81; n = 0.33

    Source:
        Jung, Song, Cho and Kim (2003), "Flow condensation heat transfer coefficients of pure
        refrigerants", Int. J. Refrigeration 26(1), 4-11. As given by Watanabe (2016), table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> jung(SMOOTH).round()
        array([1350.])
    """
    return C * dittus_boelter(s, s.Re_l) * (1 + 2 / s.X_tt) ** m * s.boiling_number**n


def transition_velocity(X_tt: Array, limit: Array | float = 2.6) -> Array:
    """Return Cavallini's `J_V^T`: the `J_v` above which the wall's temperature no longer matters.

    Equation:
        transition_velocity = ((7.5 / (4.3 X_tt^1.111 + 1))^-3 + limit^-3)^(-1 / 3)
    """
    return ((7.5 / (4.3 * X_tt**1.111 + 1)) ** -3 + limit**-3.0) ** (-1 / 3)


def cavallini_transition(s: Flow) -> Array:
    """Return `transition_velocity` with its limit for this fluid: 1.6 for hydrocarbons, or 2.6."""
    return transition_velocity(s.X_tt, np.where(s.is_hydrocarbon, 1.6, 2.6))


def cavallini_annular(s: Flow, C: float = 1.128, n: float = 0.817) -> Array:
    """Return the coefficient `annular` of `cavallini`, in W/(m² K)."""
    viscosities = s.mu_v / s.mu_l
    fluid = (s.rho_l / s.rho_v) ** 0.3685 * viscosities**-0.2363 * (1 - viscosities) ** 2.144
    return dittus_boelter(s, s.Re_lo) * (1 + C * s.x**n * fluid * s.Pr_l**-0.1)


def cavallini_film(s: Flow) -> Array:
    """Return the coefficient `film` of `cavallini`, in W/(m² K)."""
    nusselt = film_number(s) * (1 - s.rho_v / s.rho_l) ** 0.25 * s.k_l / s.d
    return 0.725 / (1 + 0.741 * ((1 - s.x) / s.x) ** 0.3321) * nusselt


@REGISTRY.add(
    name="cavallini-2006", checked=EQUATIONS,
    citation="Cavallini et al. (2006), Heat Transfer Eng. 27(8), 31",
    G=(18, 2240), d=(3.1, 17), T_sat=(-15, 302),
)  # fmt: skip
def cavallini(s: Flow, *, C: float = 1.128, n: float = 0.817) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    Equation:
        alpha = annular if r > 1, else (annular r^-0.8 - stratified) r + stratified
        r = J_v / ((7.5 / (4.3 X_tt^1.111 + 1))^-3 + limit^-3)^(-1 / 3)
        limit = 1.6 if is_hydrocarbon, else 2.6
        annular = dittus_boelter(Re_lo) (1 + C x^n fluid Pr_l^-0.1)
        fluid = (rho_l / rho_v)^0.3685 (mu_l / mu_v)^0.2363 (1 - mu_v / mu_l)^2.144
        stratified = film + (1 - x^0.087) dittus_boelter(Re_lo)
        film = 0.725 film_number (1 - rho_v / rho_l)^0.25 (k_l / d) / (1 + 0.741 w)
        w = ((1 - x) / x)^0.3321
        C = 1.128; n = 0.817

    Source:
        Cavallini, Del Col, Doretti, Matkovic, Rossetto, Zilio and Censi (2006), "Condensation in
        horizontal smooth tubes: a new heat transfer model for heat exchanger design", Heat Transfer
        Eng. 27(8), 31-38. As given by Watanabe (2016), table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> cavallini(SMOOTH).round()
        array([1880.])
    """
    annular, share = cavallini_annular(s, C, n), s.J_v / cavallini_transition(s)
    stratified = cavallini_film(s) + (1 - s.x**0.087) * dittus_boelter(s, s.Re_lo)
    return np.where(share > 1, annular, (annular * share**-0.8 - stratified) * share + stratified)


@REGISTRY.add(
    name="son-lee-2009", checked=None,
    citation="Son and Lee (2009), Heat Mass Transfer 45, 1153",
    G=(200, 400), d=(1.77, 5.35), P=(1.32, 2.42),
)  # fmt: skip
def son_lee(s: Flow, *, C: float = 3.28, n: float = 0.78) -> Array:
    """Return the heat transfer coefficient of condensation in a narrow smooth tube, in W/(m² K).

    Equation:
        alpha = 0.034 Re_l^0.8 Pr_l^0.3 (C / X_tt^n) k_l / d
        C = 3.28; n = 0.78

    Source:
        Son and Lee (2009), "Condensation heat transfer characteristics of R-22, R-134a and R-410A
        in small diameter tubes", Heat Mass Transfer 45(9), 1153-1166. As given by Watanabe (2016),
        table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> son_lee(SMOOTH).round()
        array([1812.])
    """
    return 0.034 * s.Re_l**0.8 * s.Pr_l**0.3 * C / s.X_tt**n * s.k_l / s.d


@REGISTRY.add(
    name="huang-2010", checked=THESIS,
    citation="Huang et al. (2010), Int. J. Refrigeration 33, 158",
    G=(200, 600), d=(1.6, 4.18), q=(4.23, 19.07), T_sat=(40, 40),
)  # fmt: skip
def huang(s: Flow, *, C: float = 0.0152, n: float = 0.77) -> Array:
    """Return the heat transfer coefficient of condensation in a narrow smooth tube, in W/(m² K).

    It is Haraguchi's form with another Prandtl term.

    Equation:
        alpha = sqrt(forced^2 + free^2) k_l / d
        forced = C (-0.33 + 0.83 Pr_l^0.8) Phi_v Re_l^n / X_tt
        Phi_v = 1 + 0.5 Fr^0.75 X_tt^0.35
        free = 0.725 film_share(smith, 10 - 1.7e-4 Re_lo) film_number
        C = 0.0152; n = 0.77

    Source:
        Huang, Ding, Hu, Zhu, Peng, Gao and Deng (2010), "Influence of oil on flow condensation heat
        transfer of R410A inside 4.18 mm and 1.6 mm inner diameter horizontal smooth tubes", Int. J.
        Refrigeration 33(1), 158-169. As given by Watanabe (2016), table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> huang(SMOOTH).round()
        array([2375.])
    """
    forced = haraguchi_forced(s, -0.33 + 0.83 * s.Pr_l**0.8, C, n)
    return np.hypot(forced, _haraguchi_free(s)) * s.k_l / s.d


@REGISTRY.add(
    name="shah-2013", checked=VALUES,
    citation="Shah (2013), ASHRAE Trans. 119(2), 3",
    G=(4, 820), d=(2, 49),
)  # fmt: skip
def shah(s: Flow, *, C: float = 3.8, n: float = 0.95) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    Equation:
        alpha = forced if J_v >= J_high, else film if J_v <= J_low, else forced + film
        J_high = 0.98 (Z + 0.263)^-0.62
        J_low = 0.95 / (1.254 + 2.27 Z^1.249)
        forced = dittus_boelter(Re_l) (1 + C / Z^n) (mu_l / (14 mu_v))^(0.0058 + 0.557 P_reduced)
        film = 1.32 k_l (rho_l (rho_l - rho_v) g / (mu_l^2 Re_l))^(1 / 3)
        Z = (1 / x - 1)^0.8 P_reduced^0.4
        C = 3.8; n = 0.95

    Source:
        Shah (2013), "General correlation for heat transfer during condensation in plain tubes:
        further development and verification", ASHRAE Trans. 119(2), 3-11. As given by Watanabe
        (2016), table 1.6.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> shah(SMOOTH).round()
        array([1689.])
    """
    forced, film, shear_driven, gravity_driven = shah_terms(s, C, n)
    return np.select([shear_driven, gravity_driven], [forced, film], forced + film)


def shah_terms(s: Flow, C: float = 3.8, n: float = 0.95) -> tuple[Array, Array, Mask, Mask]:
    """Return `forced` and `film` of `shah`, in W/(m² K), and the states where each acts alone."""
    Z = (1 / s.x - 1) ** 0.8 * s.P_reduced**0.4
    viscosities = (s.mu_l / (14 * s.mu_v)) ** (0.0058 + 0.557 * s.P_reduced)
    forced = dittus_boelter(s, s.Re_l) * (1 + C / Z**n) * viscosities
    film = 1.32 * s.k_l * np.cbrt(s.rho_l * (s.rho_l - s.rho_v) * GRAVITY / (s.mu_l**2 * s.Re_l))
    shear_driven = s.J_v >= 0.98 * (Z + 0.263) ** -0.62
    gravity_driven = s.J_v <= 0.95 / (1.254 + 2.27 * Z**1.249)
    return forced, film, shear_driven, gravity_driven


@REGISTRY.add(
    name="watanabe-2016", checked=THESIS_VALUES,
    citation=_WATANABE,
    G=(50, 300), d=(3.44, 8.32), T_sat=(40, 60),
)  # fmt: skip
def watanabe(s: Flow, *, C: float = 0.003, m: float = 0.5, n: float = 0.5) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    `miyara_phi` is the multiplier `Phi_v` of Miyara's friction correlation.

    Equation:
        alpha = sqrt(forced^2 + free^2) k_l / d
        forced = C (rho_l / rho_v)^m (J_v / J_T)^n miyara_phi Re_l^0.8 Pr_l^0.3 / X_tt
        J_T = ((7.5 / (4.3 X_tt^1.111 + 1))^-3 + 2.6^-3)^(-1 / 3)
        free = 0.725 film_share(smith, 8.9) film_number
        C = 0.003; m = 0.5; n = 0.5

    Source:
        Watanabe (2016), [Evaporation and condensation heat transfer and pressure drop of the
        high-temperature heat pump refrigerant R245fa and its mixtures in horizontal tubes],
        doctoral thesis, Tokyo University of Marine Science and Technology (in Japanese), table
        5.10.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> watanabe(SMOOTH).round()
        array([2417.])
    """
    return _watanabe(s, miyara_phi(s), C, m, n)


def _watanabe(s: Flow, phi: Array, C: float, m: float, n: float) -> Array:
    """Return the coefficient of `watanabe`, with `phi` as the two-phase multiplier."""
    forced = C * (s.rho_l / s.rho_v) ** m * (s.J_v / transition_velocity(s.X_tt)) ** n
    forced *= phi / s.X_tt * s.Re_l**0.8 * s.Pr_l**0.3
    free = 0.725 * film_share(smith(s.x, s.rho_l, s.rho_v)) * film_number(s)
    return np.hypot(forced, free) * s.k_l / s.d


@REGISTRY.add(
    name="watanabe-2016-measured-phi", checked=THESIS_VALUES,
    citation=_WATANABE,
    G=(50, 300), d=(3.44, 8.32), T_sat=(40, 60),
)  # fmt: skip
def watanabe_measured(s: Flow, *, C: float = 0.003, m: float = 0.5, n: float = 0.5) -> Array:
    """Return the heat transfer coefficient of condensation in a smooth tube, in W/(m² K).

    It takes the multiplier from the measured friction gradient, as Watanabe did for his own data.
    So it tests the link between friction and heat transfer, and cannot serve for design.

    Equation:
        alpha = watanabe, with Phi_v for miyara_phi
        Phi_v = sqrt(dpdz / vapour_gradient(0.046 Re_v^-0.2))
        C = 0.003; m = 0.5; n = 0.5

    Source:
        Watanabe (2016), [Evaporation and condensation heat transfer and pressure drop of the
        high-temperature heat pump refrigerant R245fa and its mixtures in horizontal tubes],
        doctoral thesis, Tokyo University of Marine Science and Technology (in Japanese), table
        5.10.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> watanabe_measured(SMOOTH).round()
        array([2432.])
    """
    return _watanabe(s, np.sqrt(s.dpdz / vapour_gradient(s, colburn(s.Re_v))), C, m, n)


@REGISTRY.add(
    name="watanabe-2016-blend", checked=THESIS, blend=True,
    citation=f"{_WATANABE}, {WITH_GLIDE}",
    G=(100, 200), d=(8.32, 8.32),
)  # fmt: skip
def watanabe_blend(s: Flow, *, C: float = 0.003, n: float = 0.5) -> Array:
    """Return the heat transfer coefficient of a blend condensing in a smooth tube, in W/(m² K).

    `C` and `n` are passed to `watanabe`.

    Equation:
        alpha = with_glide(watanabe)

    Source:
        Watanabe (2016), [Evaporation and condensation heat transfer and pressure drop of the
        high-temperature heat pump refrigerant R245fa and its mixtures in horizontal tubes],
        doctoral thesis, Tokyo University of Marine Science and Technology (in Japanese), table
        5.10.
        Silver (1947), "Gas cooling with aqueous condensation", Trans. Instn Chem. Engrs 25, 30-42.
        Bell and Ghaly (1973), "An approximate generalized design method for multicomponent/partial
        condensers", AIChE Symp. Ser. 69, 72-79.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> watanabe_blend(SMOOTH_BLEND).round()
        array([1777.])
    """
    return with_glide(s, watanabe(s, C=C, n=n))


@REGISTRY.add(
    name="watanabe-2016-blend-measured-phi", checked=None, blend=True,
    citation=f"{_WATANABE}, {WITH_GLIDE}",
    G=(100, 200), d=(8.32, 8.32),
)  # fmt: skip
def watanabe_blend_measured(s: Flow, *, C: float = 0.003, n: float = 0.5) -> Array:
    """Return the heat transfer coefficient of a blend condensing in a smooth tube, in W/(m² K).

    It is `watanabe_blend` with the multiplier from the measured friction gradient.

    Equation:
        alpha = with_glide(watanabe_measured)
        C = 0.003; n = 0.5

    Source:
        Watanabe (2016), [Evaporation and condensation heat transfer and pressure drop of the
        high-temperature heat pump refrigerant R245fa and its mixtures in horizontal tubes],
        doctoral thesis, Tokyo University of Marine Science and Technology (in Japanese), table
        5.10.
        Silver (1947), "Gas cooling with aqueous condensation", Trans. Instn Chem. Engrs 25, 30-42.
        Bell and Ghaly (1973), "An approximate generalized design method for multicomponent/partial
        condensers", AIChE Symp. Ser. 69, 72-79.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> watanabe_blend_measured(SMOOTH_BLEND).round()
        array([1785.])
    """
    return with_glide(s, watanabe_measured(s, C=C, n=n))


@REGISTRY.add(
    name="sweeney-chato-1996", checked=THESIS, blend=True,
    citation="Sweeney and Chato (1996), ACRC Technical Report 95",
    G=(75, 650), d=(7.04, 7.04), T_sat=(35, 35),
)  # fmt: skip
def sweeney_chato(s: Flow, *, C: float = 1.0, n: float = 0.3) -> Array:
    """Return the heat transfer coefficient of a blend condensing in a smooth tube, in W/(m² K).

    `annular`, `wavy` and `Fr_so` are those of `dobson_chato`.

    Equation:
        alpha = C (G / 300)^n regime
        regime = 0.7 annular if G >= 500 or Fr_so > 20, else wavy
        C = 1; n = 0.3

    Source:
        Sweeney and Chato (1996), "The heat transfer and pressure drop behavior of zeotropic
        refrigerant mixture in a microfinned tube", ACRC Technical Report 95, University of Illinois
        at Urbana-Champaign. As given by Watanabe (2016), table 1.8.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> sweeney_chato(SMOOTH_BLEND).round()
        array([1685.])
    """
    return C * (s.G / 300) ** n * _dobson_chato(s, annular_factor=0.7)
