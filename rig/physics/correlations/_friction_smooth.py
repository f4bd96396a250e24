"""The frictional pressure gradient in smooth tubes, from table 1.1 of Watanabe (2016).

correlations.md explains how to read the equations.
"""

import fluids
import numpy as np

from rig.core import GRAVITY, Array
from rig.physics.correlations._correlation import (
    EQUATIONS,
    LEVEL_OR_UPRIGHT,
    THESIS,
    VALUES,
    Registry,
)
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import (
    colburn,
    each,
    liquid_gradient,
    mass_flow,
    vapour_gradient,
)

REGISTRY = Registry(quantity="dpdz_friction", process=None, grooved=False)


@REGISTRY.add(
    name="jung-radermacher-1989", checked=THESIS, process="evaporation",
    citation="Jung and Radermacher (1989), Int. J. Heat Mass Transfer 32, 2435",
    G=(230, 720), d=(9.1, 9.1), q=(10, 45), P=(0.2, 0.8),
)  # fmt: skip
def jung_radermacher(s: Flow, *, C: float = 30.78, m: float = 1.323, n: float = 0.477) -> Array:
    """Return the frictional pressure gradient of evaporation in a smooth tube, in Pa/m.

    Equation:
        dpdz = C x^m (1 - x)^n P_reduced^-0.7232 (2 f G^2 / (d rho_l))
        f = 0.046 Re_lo^-0.2
        C = 30.78; m = 1.323; n = 0.477

    Source:
        Jung and Radermacher (1989), "Prediction of pressure drop during horizontal annular flow
        boiling of pure and mixed refrigerants", Int. J. Heat Mass Transfer 32(12), 2435-2446. As
        given by Watanabe (2016), table 1.1.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> jung_radermacher(SMOOTH).round()
        array([652.])
    """
    multiplier = C * s.x**m * (1 - s.x) ** n * s.P_reduced**-0.7232
    return multiplier * 2 * colburn(s.Re_lo) * s.G**2 / (s.d * s.rho_l)


def haraguchi_phi(s: Flow, C: float = 0.5, m: float = 0.75, n: float = 0.35) -> Array:
    """Return the two-phase multiplier `Phi_v` of `haraguchi`."""
    return 1 + C * s.Fr**m * s.X_tt**n


@REGISTRY.add(
    name="haraguchi-1994", checked=EQUATIONS, process="condensation",
    citation="Haraguchi, Koyama and Fujii (1994), Trans. JSME B 60, 2111",
    G=(99.8, 402), d=(8.4, 8.4), q=(3.2, 32.7), P=(0.38, 1.85),
)  # fmt: skip
def haraguchi(s: Flow, *, C: float = 0.5, m: float = 0.75, n: float = 0.35) -> Array:
    """Return the frictional pressure gradient of condensation in a smooth tube, in Pa/m.

    Equation:
        dpdz = Phi_v^2 vapour_gradient(0.046 Re_v^-0.2)
        Phi_v = 1 + C Fr^m X_tt^n
        C = 0.5; m = 0.75; n = 0.35

    Source:
        Haraguchi, Koyama and Fujii (1994), [Condensation of HCFC22, HFC134a and HCFC123 in a
        horizontal smooth tube, part 1: the local frictional pressure drop], Trans. JSME B 60(574),
        2111-2116 (in Japanese). As given by Watanabe (2016), table 1.1.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> haraguchi(SMOOTH).round()
        array([271.])
    """
    return haraguchi_phi(s, C, m, n) ** 2 * vapour_gradient(s, colburn(s.Re_v))


def kubota_phi(s: Flow, C: float, n: float) -> Array:
    """Return the two-phase multiplier `Phi_l` of `kubota`."""
    return 1 - np.expm1(-1.39 * s.J_v**0.711) * C / s.X_tt**n


@REGISTRY.add(
    name="kubota-2001", checked=THESIS, process="evaporation",
    citation="Kubota, Uchida and Shikazono (2001), Trans. JSRAE 18, 393",
    G=(100, 500), d=(6.34, 6.4), q=(10, 40), T_sat=(5, 5),
)  # fmt: skip
def kubota(s: Flow, *, C: float = 2.19, n: float = 0.838) -> Array:
    """Return the frictional pressure gradient of evaporation in a smooth tube, in Pa/m.

    Equation:
        dpdz = Phi_l^2 liquid_gradient(0.046 Re_l^-0.2)
        Phi_l = 1 + (1 - exp(-1.39 J_v^0.711)) C / X_tt^n
        C = 2.19; n = 0.838

    Source:
        Kubota, Uchida and Shikazono (2001), [Equations for the pressure drop of evaporation in
        horizontal smooth and grooved tubes], Trans. JSRAE 18(4), 393-401 (in Japanese). As given by
        Watanabe (2016), table 1.1.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kubota(SMOOTH).round()
        array([233.])
    """
    return kubota_phi(s, C, n) ** 2 * liquid_gradient(s, colburn(s.Re_l))


def miyara_phi(s: Flow, C: float = 21, a: float = 0.9, b: float = 0.7) -> Array:
    """Return the two-phase multiplier `Phi_v` of `miyara`."""
    size = -np.expm1(-0.28 * s.d / s.capillary_length)
    weight = C * size * (1 - a * np.exp(-0.02 * s.J_v**1.5))
    return np.sqrt(1 + weight * s.X_tt ** (1 - b * np.exp(-0.08 * s.J_v)) + s.X_tt**2)


@REGISTRY.add(
    name="miyara-2004", checked=None,
    citation="Miyara, Kuwahara and Koyama (2004), JSME Kyushu Branch 57th Meeting, 117",
)  # fmt: skip
def miyara(s: Flow, *, C: float = 21, a: float = 0.9, b: float = 0.7) -> Array:
    """Return the frictional pressure gradient of two-phase flow in a smooth tube, in Pa/m.

    Watanabe prints the second line without the square root.

    Equation:
        dpdz = Phi_v^2 vapour_gradient(0.046 Re_v^-0.2)
        Phi_v = sqrt(1 + weight X_tt^(1 - b exp(-0.08 J_v)) + X_tt^2)
        weight = C (1 - exp(-0.28 d / capillary_length)) (1 - a exp(-0.02 J_v^1.5))
        C = 21; a = 0.9; b = 0.7

    Source:
        Miyara, Kuwahara and Koyama (2004), [An equation for two-phase friction in tubes that allows
        for diameter and mass flux], JSME Kyushu Branch 57th Meeting, Saga, 117-118 (in Japanese).
        As given by Watanabe (2016), table 1.1. His list of references dates it 2005.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> miyara(SMOOTH).round()
        array([243.])
    """
    return miyara_phi(s, C, a, b) ** 2 * vapour_gradient(s, colburn(s.Re_v))


@REGISTRY.add(
    name="sun-mishima-2009", checked=EQUATIONS,
    citation="Sun and Mishima (2009), Int. J. Multiphase Flow 35, 47",
    G=(50, 2000), d=(0.506, 12),
)  # fmt: skip
def sun_mishima(s: Flow, *, C: float = 1.79, n: float = 1.19) -> Array:
    """Return the frictional pressure gradient of two-phase flow in a mini-channel, in Pa/m.

    Each phase's friction factor follows that phase's own Reynolds number.

    Equation:
        dpdz = (1 + mixing + 1 / X^2) liquid_gradient(f_l)
        X = sqrt(liquid_gradient(f_l) / vapour_gradient(f_v))
        laminar = Re_l < 2000 and Re_v < 2000
        f_l = 16 / Re_l if Re_l < 2000, else 0.046 Re_l^-0.2
        f_v = 16 / Re_v if Re_v < 2000, else 0.046 Re_v^-0.2
        mixing = A / X if laminar, else B / X^n
        A = 26 (1 + Re_l / 1000) (1 - exp(-0.153 / (0.27 capillary_length / d + 0.8)))
        B = C (Re_v / Re_l)^0.4 ((1 - x) / x)^0.5
        C = 1.79; n = 1.19

    Source:
        Sun and Mishima (2009), "Evaluation analysis of prediction methods for two-phase flow
        pressure drop in mini-channels", Int. J. Multiphase Flow 35(1), 47-54. As given by Watanabe
        (2016), table 1.1.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> sun_mishima(SMOOTH).round()
        array([373.])
    """
    laminar = (s.Re_l < 2000) & (s.Re_v < 2000)
    f_l, f_v = (np.where(Re < 2000, 16 / Re, colburn(Re)) for Re in (s.Re_l, s.Re_v))
    liquid = liquid_gradient(s, f_l)
    X = np.sqrt(liquid / vapour_gradient(s, f_v))
    confined = -np.expm1(-0.153 / (0.27 * s.capillary_length / s.d + 0.8))
    mixing = np.where(
        laminar,
        26 * (1 + s.Re_l / 1000) * confined / X,
        C * (s.Re_v / s.Re_l) ** 0.4 * ((1 - s.x) / s.x) ** 0.5 / X**n,
    )
    return np.asarray((1 + mixing + 1 / X**2) * liquid)


def fang_friction(Re: Array) -> Array:
    """Return the Darcy friction factor of a smooth tube that `xu_fang` uses.

    Equation:
        f = 64 / Re if Re <= 2000, else transitional if Re < 3000, else turbulent
        transitional = 1e-5 (1.1525 Re + 895)
        turbulent = 0.25 / log10(150.39 / Re^0.98865 - 152.66 / Re)^2
    """
    turbulent = 0.25 * np.log10(150.39 / Re**0.98865 - 152.66 / Re) ** -2
    return np.select([Re <= 2000, Re < 3000], [64 / Re, (1.1525 * Re + 895) * 1e-5], turbulent)


@REGISTRY.add(
    name="xu-fang-2013", checked=VALUES, process="condensation",
    citation="Xu and Fang (2013), Nucl. Eng. Des. 263, 87",
    G=(20, 800), d=(0.1, 10.07), q=(2, 55.3),
)  # fmt: skip
def xu_fang(s: Flow, *, C: float = 2, m: float = 1.17) -> Array:
    """Return the frictional pressure gradient of condensation in a smooth tube, in Pa/m.

    Equation:
        dpdz = (Y2 x^3 + (1 - x^2.59)^0.632 B) liquid
        B = 1 + C x^m (Y2 - 1) + 0.00775 x^-0.475 Fr_h^0.535 We^0.188
        Y2 = vapour / liquid
        liquid = fang_friction(Re_lo) G^2 / (2 d rho_l)
        vapour = fang_friction(G d / mu_v) G^2 / (2 d rho_v)
        Fr_h = G^2 / (g d rho_homogeneous^2); We = G^2 d / (sigma rho_homogeneous)
        C = 2; m = 1.17

    Source:
        Xu and Fang (2013), "A new correlation of two-phase frictional pressure drop for condensing
        flow in pipes", Nucl. Eng. Des. 263, 87-96. As given by Watanabe (2016), table 1.1.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> xu_fang(SMOOTH).round()
        array([425.])
    """
    liquid = fang_friction(s.Re_lo) * s.G**2 / (2 * s.d * s.rho_l)
    Y2 = fang_friction(s.G * s.d / s.mu_v) * s.G**2 / (2 * s.d * s.rho_v) / liquid
    froude = s.G**2 / (GRAVITY * s.d * s.rho_homogeneous**2)
    weber = s.G**2 * s.d / (s.sigma * s.rho_homogeneous)
    bracket = 1 + C * s.x**m * (Y2 - 1) + 0.00775 * s.x**-0.475 * froude**0.535 * weber**0.188
    return (Y2 * s.x**3 + (1 - s.x**2.59) ** 0.632 * bracket) * liquid


@REGISTRY.add(
    name="muller-steinhagen-heck-1986", checked=VALUES, inclinations=LEVEL_OR_UPRIGHT,
    citation="Müller-Steinhagen and Heck (1986), Chem. Eng. Process. 20, 297",
)  # fmt: skip
def muller_steinhagen_heck(s: Flow) -> Array:
    """Return the frictional pressure gradient of two-phase flow in a smooth tube, in Pa/m.

    `fluids.Muller_Steinhagen_Heck` computes it. `darcy` is that library's friction factor of a
    smooth tube: Colebrook's, or 64 / Re in laminar flow.

    Equation:
        dpdz = (liquid + 2 (vapour - liquid) x) (1 - x)^(1 / 3) + vapour x^3
        liquid = darcy(Re_lo) G^2 / (2 d rho_l)
        vapour = darcy(G d / mu_v) G^2 / (2 d rho_v)

    Source:
        Müller-Steinhagen and Heck (1986), "A simple friction pressure drop correlation for
        two-phase flow in pipes", Chem. Eng. Process. 20(6), 297-308.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> muller_steinhagen_heck(SMOOTH).round()
        array([465.])
    """
    fluid = {"rhol": s.rho_l, "rhog": s.rho_v, "mul": s.mu_l, "mug": s.mu_v}
    return each(fluids.Muller_Steinhagen_Heck, m=mass_flow(s), x=s.x, D=s.d, **fluid)
