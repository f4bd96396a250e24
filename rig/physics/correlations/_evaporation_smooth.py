"""Evaporation in smooth tubes, from tables 1.3 and 1.5 of Watanabe (2016).

correlations.md explains how to read the equations.
"""

import ht
import numpy as np

from rig.core import Array
from rig.physics.correlations._correlation import (
    LEVEL_OR_UPRIGHT,
    LIBRARY,
    THESIS,
    VALUES,
    Registry,
)
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import (
    dittus_boelter,
    each,
    level_froude,
    mass_flow,
    pool_boiling_factor,
)
from rig.physics.correlations._wetting import wetted_share
from rig.physics.correlations.nucleate import cooper

REGISTRY = Registry(quantity="alpha", process="evaporation", grooved=False)

_CHOI = "Choi, Kim, Kim and Ro (2000), Int. J. Heat Mass Transfer 43, 3651"


def _pool(s: Flow) -> Array:
    """Return Stephan and Abdelsalam's pool boiling coefficient, in W/(m² K)."""
    return pool_boiling_factor(s) * s.q**0.745


def _suppression(s: Flow, convective: Array, constant: float) -> Array:
    """Return Takamatsu's factor, from 0 to 1, by which the flow suppresses nucleate boiling."""
    jakob = s.rho_l * s.cp_l * s.T / (s.rho_v * s.h_lv)
    xi = constant * jakob**1.25 * 2**0.5 * s.capillary_length * convective / s.k_l
    return -np.expm1(-xi) / xi


def _sum_of(convective: Array, nucleate: Array) -> Array:
    """Return the convective coefficient plus its share of the nucleate one, in W/(m² K).

    Bubbles get only the part of the heat flux that convection leaves.

    Equation:
        sum_of = convective + nucleate / (1 + 0.875 r + 0.518 r^2 - 0.159 r^3 + 0.7907 r^4)
        r = convective / nucleate
    """
    share = 1 / np.polyval([0.7907, -0.159, 0.518, 0.875, 1], convective / nucleate)
    return convective + share * nucleate


def _takamatsu_convective(s: Flow, C: float = 2, n: float = 0.88) -> Array:
    F = (1 + C / s.X_tt**n) ** (0.89 / 0.8)
    return 0.0116 * F * s.Re_l**0.89 * s.Pr_l**0.4 * s.k_l / s.d


@REGISTRY.add(
    name="takamatsu-1992", checked=THESIS,
    citation="Takamatsu, Momoki and Fujii (1992), Trans. JSME B 58, 1875",
    G=(218, 358), d=(7.9, 7.9), q=(1.9, 85.9), P=(0.25, 1.15),
)  # fmt: skip
def takamatsu(s: Flow, *, C: float = 2, n: float = 0.88) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    Equation:
        alpha = convective + nucleate / (1 + 0.875 r + 0.518 r^2 - 0.159 r^3 + 0.7907 r^4)
        r = convective / nucleate
        convective = 0.0116 (1 + C / X_tt^n)^(0.89 / 0.8) Re_l^0.89 Pr_l^0.4 k_l / d
        nucleate = 1.35 pool_boiling_factor(0.745) q^0.745 (1 - exp(-xi)) / xi
        xi = 3.3e-5 Ja^1.25 sqrt(2) capillary_length convective / k_l
        Ja = rho_l cp_l T / (rho_v h_lv)
        C = 2; n = 0.88

    Source:
        Takamatsu, Momoki and Fujii (1992), [Correlation of boiling heat transfer of
        single-component refrigerants in a horizontal smooth tube], Trans. JSME B 58(550), 1875-1882
        (in Japanese). As given by Watanabe (2016), table 1.3.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> takamatsu(SMOOTH).round()
        array([1577.])
    """
    convective = _takamatsu_convective(s, C, n)
    return _sum_of(convective, _suppression(s, convective, 3.3e-5) * 1.35 * _pool(s))


@REGISTRY.add(
    name="mori-1999", checked=THESIS,
    citation="Mori, Yoshida, Kakimoto and Ohishi (1999), Trans. JSRAE 16, 177",
    G=(30, 877), d=(3.3, 25), q=(0.7, 80.3), P=(0.11, 1.1),
)  # fmt: skip
def mori(s: Flow, *, C: float = 2, n: float = 0.88) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    In separated flow only the wetted part of the wall counts, and it carries all of the heat.

    Equation:
        alpha = wet (F dittus_boelter(Re_l) + S pool_boiling_factor(0.745) (q / wet)^0.745)
        wet = wetted_share
        F = 1 + C / X_tt^n
        S = 1 / (1 + 0.9 (Z / X_tt)^0.5) if wet = 1, else 1 / (1 + 1.2 Z^0.3)
        Z = (Re_l F^1.25 / 1e4) / (1e4 boiling_number / wet)
        C = 2; n = 0.88

    Source:
        Mori, Yoshida, Kakimoto and Ohishi (1999), [A revised equation for the heat transfer
        coefficient of refrigerants in horizontal smooth evaporator tubes], Trans. JSRAE 16(2),
        177-187 (in Japanese). As given by Watanabe (2016), table 1.3.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> mori(SMOOTH).round()
        array([1262.])
    """
    F, wet = 1 + C / s.X_tt**n, wetted_share(s)
    shear = s.Re_l * F**1.25 / 1e4 / (s.boiling_number / wet * 1e4)
    S = 1 / (1 + np.where(wet == 1, 0.9 * (shear / s.X_tt) ** 0.5, 1.2 * shear**0.3))
    return np.asarray(wet * (F * dittus_boelter(s, s.Re_l) + S * _pool(s) / wet**0.745))


@REGISTRY.add(
    name="yu-1999", checked=THESIS,
    citation="Yu, Momoki and Koyama (1999), Int. J. Heat Mass Transfer 42, 1909",
    G=(100, 361), d=(7.9, 8.4), q=(2, 111), P=(0.25, 1.14),
)  # fmt: skip
def yu(s: Flow, *, C: float = 2, n: float = 0.88) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    It allows for the roughness of the wall, which the tube must give.

    Equation:
        alpha = convective + nucleate / (1 + 0.875 r + 0.518 r^2 - 0.159 r^3 + 0.7907 r^4)
        r = convective / nucleate
        convective = (1 + C / X_tt^n) dittus_boelter(Re_l)
        nucleate = 1.25 pool_boiling_factor(0.745) q^0.745 surface (1 - exp(-xi)) / xi
        surface = (8 roughness / 1e-6)^(0.2 - 0.2 P_reduced)
        xi = 5e-5 Ja^1.25 sqrt(2) capillary_length convective / k_l
        Ja = rho_l cp_l T / (rho_v h_lv)
        C = 2; n = 0.88

    Source:
        Yu, Momoki and Koyama (1999), "Experimental study of surface effect on flow boiling heat
        transfer in horizontal smooth tubes", Int. J. Heat Mass Transfer 42(10), 1909-1918. As given
        by Watanabe (2016), table 1.3.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> yu(SMOOTH).round()
        array([1455.])
    """
    convective = (1 + C / s.X_tt**n) * dittus_boelter(s, s.Re_l)
    surface = (8 * s.roughness * 1e6) ** (0.2 - 0.2 * s.P_reduced)
    return _sum_of(convective, _suppression(s, convective, 5e-5) * 1.25 * _pool(s) * surface)


def _choi_terms(s: Flow, c1: float = 49.971, c3: float = -0.758) -> tuple[Array, Array]:
    """Return Choi's convective and nucleate coefficients, in W/(m² K)."""
    convection_number = ((1 - s.x) / s.x) ** 0.8 * (s.rho_v / s.rho_l) ** 0.5
    return (
        c1 * s.boiling_number**0.383 * s.X_tt**c3 * dittus_boelter(s, s.Re_l),
        0.909 * convection_number**0.301 * pool_boiling_factor(s, 0.674) * s.q**0.674,
    )


@REGISTRY.add(
    name="choi-2000", checked=None,
    citation=_CHOI,
    G=(240, 1060), d=(7.75, 7.75), q=(4.2, 28.6), P=(0.2, 1.08),
)  # fmt: skip
def choi(s: Flow, *, c1: float = 49.971, c3: float = -0.758) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    Equation:
        alpha = convective + nucleate
        convective = c1 boiling_number^0.383 X_tt^c3 dittus_boelter(Re_l)
        nucleate = 0.909 Co^0.301 pool_boiling_factor(0.674) q^0.674
        Co = ((1 - x) / x)^0.8 (rho_v / rho_l)^0.5
        c1 = 49.971; c3 = -0.758

    Source:
        Choi, Kim, Kim and Ro (2000), "Evaporation heat transfer of R-32, R-134a, R-32/134a, and
        R-32/125/134a inside a horizontal smooth tube", Int. J. Heat Mass Transfer 43(19),
        3651-3660. As given by Watanabe (2016), table 1.3.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> choi(SMOOTH).round()
        array([1563.])
    """
    convective, nucleate = _choi_terms(s, c1, c3)
    return convective + nucleate


@REGISTRY.add(
    name="sun-mishima-2009", checked=LIBRARY,
    citation="Sun and Mishima (2009), Int. J. Heat Mass Transfer 52, 5323",
    G=(44, 1500), d=(0.21, 6.5), q=(5, 109),
)  # fmt: skip
def sun_mishima(s: Flow) -> Array:
    """Return the heat transfer coefficient of evaporation in a mini-channel, in W/(m² K).

    `ht.Sun_Mishima` computes it. It does not depend on the quality.

    Equation:
        alpha = 6 Re_lo^1.05 boiling_number^0.54 k_l / (We^0.191 (rho_l / rho_v)^0.142 d)
        We = G^2 d / (rho_l sigma)

    Source:
        Sun and Mishima (2009), "An evaluation of prediction methods for saturated flow boiling heat
        transfer in mini-channels", Int. J. Heat Mass Transfer 52(23-24), 5323-5329.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> sun_mishima(SMOOTH).round()
        array([1018.])
    """
    fluid = {"rhol": s.rho_l, "rhog": s.rho_v, "mul": s.mu_l, "kl": s.k_l, "sigma": s.sigma}
    return each(ht.Sun_Mishima, m=mass_flow(s), D=s.d, Hvap=s.h_lv, q=s.q, **fluid)


@REGISTRY.add(
    name="liu-winterton-1991", checked=VALUES, inclinations=LEVEL_OR_UPRIGHT,
    citation="Liu and Winterton (1991), Int. J. Heat Mass Transfer 34, 2759",
)  # fmt: skip
def liu_winterton(s: Flow) -> Array:
    """Return the heat transfer coefficient of evaporation in a smooth tube, in W/(m² K).

    The correction for slow flow in a horizontal tube makes a step at `Fr_lo = 0.05`. Some authors
    advise against that correction, and `ht.Liu_Winterton` omits it.

    Equation:
        alpha = sqrt((slow^(0.1 - 2 slow) F dittus_boelter(Re_lo))^2 + (sqrt(slow) S pool)^2)
        F = (1 + x Pr_l (rho_l / rho_v - 1))^0.35
        S = 1 / (1 + 0.055 F^0.1 Re_lo^0.16)
        pool = cooper q^0.67
        cooper = 55 P_reduced^0.12 (-log10(P_reduced))^-0.55 (1000 molar_mass)^-0.5
        slow = Fr_lo if Fr_lo < 0.05 and the tube is horizontal, else 1
        Fr_lo = G^2 / (rho_l^2 g d)

    Source:
        Liu and Winterton (1991), "A general correlation for saturated and subcooled flow boiling in
        tubes and annuli, based on a nucleate pool boiling equation", Int. J. Heat Mass Transfer
        34(11), 2759-2766.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> liu_winterton(SMOOTH).round()
        array([1572.])
    """
    F = (1 + s.x * s.Pr_l * (s.rho_l / s.rho_v - 1)) ** 0.35
    S = 1 / (1 + 0.055 * F**0.1 * s.Re_lo**0.16)
    froude = level_froude(s, 0.05)
    slow = np.where(froude < 0.05, froude, 1)
    convective = slow ** (0.1 - 2 * slow) * F * dittus_boelter(s, s.Re_lo)
    nucleate = np.sqrt(slow) * S * cooper(s.q, s.P_reduced, s.molar_mass)
    return np.asarray(np.hypot(convective, nucleate))


@REGISTRY.add(
    name="takamatsu-1992-blend", checked=None, blend=True,
    citation="Takamatsu, Momoki and Fujii (1992), Trans. JSME B 58, 2198",
    G=(214, 393), d=(7.9, 7.9), q=(0.7, 72.9), P=(0.4, 0.81),
)  # fmt: skip
def takamatsu_blend(s: Flow, *, C: float = 2, c_M: float = 0.3) -> Array:
    """Return the heat transfer coefficient of a binary blend evaporating in a smooth tube.

    It is in W/(m² K).

    Equation:
        alpha = convective + nucleate / (1 + 0.875 r + 0.518 r^2 - 0.159 r^3 + 0.7907 r^4)
        r = convective / nucleate
        convective = M pure
        pure = 0.0116 (1 + C / X_tt^0.88)^(0.89 / 0.8) Re_l^0.89 Pr_l^0.4 k_l / d
        M = 1 / (1 + c_M x^1.39 (1 - x)^-0.39 (separation + separation^2))
        nucleate = 1.35 S ideal_boiling q^0.745 / (1 + 4.8 separation)
        S = M (1 - exp(-xi)) / xi + 1 - M
        xi = 3.3e-5 Ja^1.25 sqrt(2) capillary_length pure / k_l
        Ja = rho_l cp_l T / (rho_v h_lv)
        C = 2; c_M = 0.3

    Source:
        Takamatsu, Momoki and Fujii (1992), [Correlation of boiling heat transfer of HCFC22/CFC114
        mixtures in a horizontal smooth tube], Trans. JSME B 58(551), 2198-2205 (in Japanese). As
        given by Watanabe (2016), table 1.5.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> takamatsu_blend(SMOOTH_BLEND).round()
        array([1428.])
    """
    gap, convective = s.separation, _takamatsu_convective(s, C)
    mixing = 1 / (1 + c_M * s.x**1.39 * (1 - s.x) ** -0.39 * (gap + gap**2))
    S = mixing * _suppression(s, convective, 3.3e-5) + 1 - mixing
    pool = 1.35 * s.ideal_boiling * s.q**0.745 / (1 + 4.8 * gap)
    return _sum_of(mixing * convective, S * pool)


@REGISTRY.add(
    name="choi-2000-blend", checked=None, blend=True,
    citation=_CHOI,
    G=(240, 850), d=(7.75, 7.75), q=(4.1, 28.3), P=(0.32, 0.94),
)  # fmt: skip
def choi_blend(s: Flow) -> Array:
    """Return the heat transfer coefficient of a blend evaporating in a smooth tube, in W/(m² K).

    Equation:
        alpha = convective + nucleate / (1 + 0.039 cp_l glide / h_lv)
        convective = 49.971 boiling_number^0.383 X_tt^-0.758 dittus_boelter(Re_l)
        nucleate = 0.909 Co^0.301 pool_boiling_factor(0.674) q^0.674
        Co = ((1 - x) / x)^0.8 (rho_v / rho_l)^0.5

    Source:
        Choi, Kim, Kim and Ro (2000), "Evaporation heat transfer of R-32, R-134a, R-32/134a, and
        R-32/125/134a inside a horizontal smooth tube", Int. J. Heat Mass Transfer 43(19),
        3651-3660. As given by Watanabe (2016), table 1.5.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH_BLEND
        >>> choi_blend(SMOOTH_BLEND).round()
        array([1562.])
    """
    convective, nucleate = _choi_terms(s)
    return convective + nucleate / (1 + 0.039 * s.cp_l * s.glide / s.h_lv)
