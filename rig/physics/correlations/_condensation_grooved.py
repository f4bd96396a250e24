"""Condensation in grooved tubes, from tables 1.7 and 1.8 of Watanabe (2016).

Each formula takes `d` on its own area basis, and returns `alpha` on that basis.
`Correlation.predict` converts to and from the actual area; the worked examples do not.
correlations.md explains how to read the equations.
"""

import numpy as np

from rig.core import GRAVITY, Array
from rig.physics import koyama, smith
from rig.physics.correlations import _condensation_smooth as smooth
from rig.physics.correlations import _friction_grooved as friction
from rig.physics.correlations._correlation import EQUATIONS, THESIS, Registry
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import dittus_boelter, film_number, film_share, with_glide

REGISTRY = Registry(quantity="alpha", process="condensation", grooved=True)


def _groove_bond(s: Flow) -> Array:
    """Return the Bond number of a groove's opening."""
    return (s.fin_pitch - s.fin_tip) * s.d / s.capillary_length**2


@REGISTRY.add(
    name="yu-koyama-1998", checked=THESIS,
    citation="Yu and Koyama (1998), as in table 1.7 of Watanabe (2016)",
    G=(202, 303), d=(8.32, 8.37), q=(5.05, 19.45), P=(0.349, 1.854),
    fin_height=(0.15, 0.17), helix=(18, 30),
)  # fmt: skip
def yu_koyama(s: Flow, *, C: float = 0.152, C_B: float = 0.725) -> Array:
    """Return the heat transfer coefficient of condensation in a grooved tube, in W/(m² K).

    It is on the actual area.

    Equation:
        alpha = sqrt(forced^2 + free^2) k_l / d
        forced = C (0.3 + 0.1 Pr_l^1.1) Phi_v Re_l^0.68 / X_tt
        Phi_v = 1.1 + 1.3 (Fr X_tt)^0.35
        free = C_B film_share(smith, 8) film_number / eta^0.25
        C = 0.152; C_B = 0.725

    Source:
        Yu and Koyama (1998), as given by Watanabe (2016), table 1.7. His list of references dates
        it 1996: [Condensation of pure refrigerants in horizontal spirally grooved tubes: an attempt
        to correlate the local heat transfer coefficient], Reports of the Institute of Advanced
        Material Study, Kyushu University 10(2), 145-150 (in Japanese).

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> yu_koyama(GROOVED).round()
        array([2810.])
    """
    forced = C * (0.3 + 0.1 * s.Pr_l**1.1) * friction.haraguchi_phi(s) / s.X_tt * s.Re_l**0.68
    free = C_B / s.eta**0.25 * film_share(smith(s.x, s.rho_l, s.rho_v), 8.0) * film_number(s)
    return np.hypot(forced, free) * s.k_l / s.d


@REGISTRY.add(
    name="shikazono-1998", checked=THESIS, basis="root",
    citation="Shikazono, Itoh, Uchida, Fukushima and Hatada (1998), Trans. JSME B 64, 196",
    G=(57, 552), d=(6.5, 8.48), q=(0.72, 39), P=(0.6, 2), fin_height=(0.163, 0.3),
)  # fmt: skip
def shikazono(s: Flow) -> Array:
    """Return the heat transfer coefficient of condensation in a grooved tube, in W/(m² K).

    It is on the area at the fins' root. It is NaN where `0.0073 A` reaches 0.14, because `f1` has
    no bound beyond that.

    Equation:
        alpha = sqrt(forced^2 + (gain free)^2) k_l / d
        forced = 0.0152 (1 + 0.6 Pr_l^0.8) (1 + 0.5 Fr^0.75 X_tt^0.35) Re_l^0.77 / X_tt
        free = 0.725 film_share(smith, 8.9) film_number
        gain = max(1, f1, min(f2, f3))
        f1 = 0.265 A^1.2 Bond^0.05 smith^(1 / (0.14 - 0.0073 A))
        f2 = 0.448 A^0.8 Bond^0.1 smith^0.9
        f3 = (Bond^1.3 smith / (0.7 A^0.5))^(1 / (0.6 apex))
        A = (floor + weight (fin_tip + 2 fin_height / cos(apex / 2))) / fin_pitch
        floor = fin_pitch - fin_tip - 2 fin_height tan(apex / 2)
        weight = 1 + 6 (apex - pi) / (2 pi / 9 - pi)
        Bond = (fin_pitch - fin_tip) d / capillary_length^2

    Source:
        Shikazono, Itoh, Uchida, Fukushima and Hatada (1998), [A simple equation for the
        condensation heat transfer coefficient of pure refrigerants in horizontal grooved tubes],
        Trans. JSME B 64(617), 196-203 (in Japanese). As given by Watanabe (2016), table 1.7.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> shikazono(GROOVED).round()
        array([4200.])
    """
    void, bond = smith(s.x, s.rho_l, s.rho_v), _groove_bond(s)
    floor = s.fin_pitch - s.fin_tip - 2 * s.fin_height * np.tan(s.apex / 2)
    weight = 1 + 6 * (s.apex - np.pi) / (2 * np.pi / 9 - np.pi)
    area = (floor + weight * (s.fin_tip + 2 * s.fin_height / np.cos(s.apex / 2))) / s.fin_pitch
    f1 = 0.265 * area**1.2 * bond**0.05 * void ** (1 / (0.14 - 0.0073 * area))
    f2 = 0.448 * area**0.8 * bond**0.1 * void**0.9
    f3 = (bond**1.3 * void / (0.7 * area**0.5)) ** (1 / (0.6 * s.apex))
    gain = np.maximum(np.maximum(f1, np.minimum(f2, f3)), 1)
    gain = np.where(0.0073 * area < 0.14, gain, np.nan)
    forced = smooth.haraguchi_forced(s, 1 + 0.6 * s.Pr_l**0.8)
    return np.hypot(gain * 0.725 * film_share(void) * film_number(s), forced) * s.k_l / s.d


@REGISTRY.add(
    name="kedzierski-goncalves-1999", checked=None,
    citation=friction.KEDZIERSKI,
    G=(57, 552), d=(8.8, 8.8), q=(0.72, 39), P=(0.6, 2), fin_height=(0.2, 0.2), helix=(18, 18),
)  # fmt: skip
def kedzierski_goncalves(s: Flow) -> Array:
    """Return the heat transfer coefficient of condensation in a grooved tube, in W/(m² K).

    It is on the actual area.

    Equation:
        alpha = 2.256 Re^0.303 Pr_l^0.393 A^x B^(x^2) k_l / d_hydraulic
        Re = G d_hydraulic / mu_l
        A = (h_lv / (cp_l dT))^0.232 ((1 / rho_v - 1 / rho_l) rho_homogeneous)^2.531
        B = P_reduced^-0.578 (-log10(P_reduced))^-0.474

    Source:
        Kedzierski and Goncalves (1999), "Horizontal convective condensation of alternative
        refrigerants within a micro-fin tube", J. Enhanced Heat Transfer 6(2-4), 161-178. As given
        by Watanabe (2016), table 1.7.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> kedzierski_goncalves(GROOVED).round()
        array([1954.])
    """
    jakob = s.h_lv / (s.cp_l * s.dT)
    volumes = (1 / s.rho_v - 1 / s.rho_l) * s.rho_homogeneous
    nusselt = 2.256 * (s.G * s.d_hydraulic / s.mu_l) ** 0.303 * s.Pr_l**0.393
    nusselt *= (jakob**0.232 * volumes**2.531) ** s.x
    nusselt *= (s.P_reduced**-0.578 * (-np.log10(s.P_reduced)) ** -0.474) ** (s.x**2)
    return nusselt * s.k_l / s.d_hydraulic


def _chamra(s: Flow, C: float, m: float, n: float) -> Array:
    """Return the coefficient of `chamra`, with `n` as the power of the fin factor."""
    film = np.where(s.Re_l <= 1600, 0.866 * s.Re_l**0.5, 0.051 * s.Re_l**0.87)
    buffer = 5 * (s.Pr_l + np.log(1 + s.Pr_l * (film / 5 - 1)))
    core = 5 * (s.Pr_l + np.log(1 + 5 * s.Pr_l) + 0.5 * np.log((film - 2.5) / 27.5))
    T_plus = np.select([film <= 5, film <= 30], [film * s.Pr_l, buffer], core)
    shear = friction.chamra(s) * s.d / 4
    return C * s.rho_l * s.cp_l * (shear / s.rho_l) ** m / T_plus * s.fin_factor**n


@REGISTRY.add(
    name="chamra-2005", checked=THESIS, basis="root",
    citation=friction.CHAMRA,
    G=(40, 850), d=(5.81, 14.61), T_sat=(24, 50), fin_height=(0.12, 0.38), helix=(0, 30),
)  # fmt: skip
def chamra(s: Flow, *, C: float = 0.208, m: float = 0.224) -> Array:
    """Return the heat transfer coefficient of condensation in a grooved tube, in W/(m² K).

    It is on the area at the fins' root. `dpdz` is the gradient of Chamra's friction correlation,
    and `delta` the film's dimensionless thickness.

    Equation:
        alpha = C rho_l cp_l (dpdz d / (4 rho_l))^m fin_factor^1.321 / T_plus
        T_plus = delta Pr_l if delta <= 5, else buffer if delta <= 30, else core
        buffer = 5 (Pr_l + ln(1 + Pr_l (delta / 5 - 1)))
        core = 5 (Pr_l + ln(1 + 5 Pr_l) + 0.5 ln((delta - 2.5) / 27.5))
        delta = 0.866 Re_l^0.5 if Re_l <= 1600, else 0.051 Re_l^0.87
        C = 0.208; m = 0.224

    Source:
        Chamra, Mago, Tan and Kung (2005), "Modeling of condensation heat transfer of pure
        refrigerants in micro-fin tubes", Int. J. Heat Mass Transfer 48(7), 1293-1302. As given by
        Watanabe (2016), table 1.7.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> chamra(GROOVED).round()
        array([2803.])
    """
    return _chamra(s, C, m, n=1.321)


@REGISTRY.add(
    name="yonemoto-koyama-2007", checked=THESIS,
    citation=friction.YONEMOTO,
    G=(102, 500), d=(6.25, 8.37), T_sat=(30.2, 70.2), fin_height=(0.17, 0.24), helix=(7, 30),
)  # fmt: skip
def yonemoto_koyama(s: Flow, *, C: float = 2.12, C_B: float = 1.98) -> Array:
    """Return the heat transfer coefficient of condensation in a grooved tube, in W/(m² K).

    It is on the actual area.

    Equation:
        alpha = sqrt(forced^2 + free^2) k_l / d
        forced = C Phi_v sqrt(f Pr_l Re_l rho_l / rho_v) x / (1 - x)
        Phi_v = 1 + 1.2 Fr^0.05 X_tt^0.5
        f = 0.046 Re_v^-0.2 eta / cos(helix)^0.75
        free = C_B film_share(koyama, 8.9) film_number / (eta^0.5 Bond^0.1)
        Bond = (fin_pitch - fin_tip) d / capillary_length^2
        C = 2.12; C_B = 1.98

    Source:
        Yonemoto and Koyama (2007), [Experimental study on condensation of pure refrigerants in
        spirally grooved tubes: correlations for frictional pressure drop and heat transfer], Trans.
        JSRAE 24(2), 139-148 (in Japanese). As given by Watanabe (2016), table 1.7.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> yonemoto_koyama(GROOVED).round()
        array([4280.])
    """
    shear = np.sqrt(friction.carnavos(s, s.Re_v) * s.rho_l / s.rho_v) * friction.yonemoto_phi(s)
    forced = C * shear * s.x / (1 - s.x) * np.sqrt(s.Pr_l * s.Re_l)
    free = C_B / s.eta**0.5 * film_share(koyama(s.x, s.rho_l, s.rho_v)) * film_number(s)
    return np.hypot(forced, free / _groove_bond(s) ** 0.1) * s.k_l / s.d


@REGISTRY.add(
    name="cavallini-2009", checked=EQUATIONS, basis="tip",
    citation="Cavallini et al. (2009), Int. J. Refrigeration 32, 162",
    G=(80, 910), d=(5.95, 14.18), T_sat=(-15, 70), fin_height=(0.17, 0.24), helix=(7, 30),
)  # fmt: skip
def cavallini(s: Flow, *, C_A: float = 1.119, C_D: float = 2.4) -> Array:
    """Return the heat transfer coefficient of condensation in a grooved tube, in W/(m² K).

    It is on the area at the fins' tips. `cavallini_annular` and `cavallini_film` are the terms of
    Cavallini's correlation for smooth tubes. `G` is on the actual flow area; whether the authors
    mean the area at the tips is not confirmed by a source.

    Equation:
        alpha = crowding (annular^3 + (film + pool)^3)^(1 / 3)
        crowding = 1 if N >= 0.8, else N^1.904
        N = (4064.4 d + 23.257) / fin_count
        annular = cavallini_annular (1 + C_A Fr_l^-0.3821 (fin_factor - 1)^0.3586)
        Fr_l = G^2 / (g d (rho_l - rho_v)^2)
        film = cavallini_film (1 + C_D x^0.1206 (fin_factor - 1)^1.466 r^0.6875)
        r = min(1, J_v / (0.6 ((7.5 / (4.3 X_tt^1.111 + 1))^-3 + 2.5^-3)^(-1 / 3)))
        pool = (1 - x^0.087) fin_factor dittus_boelter(Re_lo)
        C_A = 1.119; C_D = 2.4

    Source:
        Cavallini, Del Col, Mancin and Rossetto (2009), "Condensation of pure and near-azeotropic
        refrigerants in microfin tubes: a new computational procedure", Int. J. Refrigeration 32(1),
        162-174. As given by Watanabe (2016), table 1.7.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> cavallini(GROOVED).round()
        array([3928.])
    """
    Rx, best_count = s.fin_factor, (4064.4 * s.d + 23.257) / s.fin_count
    crowding = np.where(best_count >= 0.8, 1, best_count**1.904)
    froude = s.G**2 / (GRAVITY * s.d * (s.rho_l - s.rho_v) ** 2)
    annular = smooth.cavallini_annular(s) * (1 + C_A * froude**-0.3821 * (Rx - 1) ** 0.3586)
    share = np.minimum(s.J_v / (0.6 * smooth.transition_velocity(s.X_tt, 2.5)), 1)
    film = (C_D * s.x**0.1206 * (Rx - 1) ** 1.466 * share**0.6875 + 1) * smooth.cavallini_film(s)
    pool = (1 - s.x**0.087) * Rx * dittus_boelter(s, s.Re_lo)
    return crowding * np.cbrt(annular**3 + (film + pool) ** 3)


@REGISTRY.add(
    name="chamra-mago-2006", checked=None, blend=True, basis="root",
    citation="Chamra and Mago (2006), Int. J. Heat Mass Transfer 49, 1915",
    G=(70, 850), d=(5.67, 14.61), T_sat=(31, 50), fin_height=(0.14, 0.305), helix=(0, 27),
)  # fmt: skip
def chamra_mago(s: Flow, *, C: float = 0.31, m: float = 0.314) -> Array:
    """Return the heat transfer coefficient of a blend condensing in a grooved tube, in W/(m² K).

    It is on the area at the fins' root. `dpdz` and `T_plus` are those of `chamra`.

    Equation:
        alpha = with_glide(C rho_l cp_l (dpdz d / (4 rho_l))^m fin_factor^0.993 / T_plus)
        C = 0.31; m = 0.314

    Source:
        Chamra and Mago (2006), "Modeling of condensation heat transfer of refrigerant mixture in
        micro-fin tubes", Int. J. Heat Mass Transfer 49(11-12), 1915-1921. As given by Watanabe
        (2016), table 1.8.

    Example:
        >>> from rig.physics.correlations.example import GROOVED_BLEND
        >>> chamra_mago(GROOVED_BLEND).round()
        array([1539.])
    """
    return with_glide(s, _chamra(s, C, m, n=0.993))
