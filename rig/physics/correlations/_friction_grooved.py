"""The frictional pressure gradient in grooved tubes, from table 1.2 of Watanabe (2016).

correlations.md explains how to read the equations.
"""

import numpy as np

from rig.core import GRAVITY, Array
from rig.physics.correlations._correlation import THESIS, Registry
from rig.physics.correlations._flow import Flow, varied
from rig.physics.correlations._friction_smooth import kubota_phi
from rig.physics.correlations._terms import colburn, liquid_gradient, vapour_gradient

REGISTRY = Registry(quantity="dpdz_friction", process=None, grooved=True)

CHAMRA = "Chamra, Mago, Tan and Kung (2005), Int. J. Heat Mass Transfer 48, 1293"
KEDZIERSKI = "Kedzierski and Goncalves (1999), J. Enhanced Heat Transfer 6, 161"
YONEMOTO = "Yonemoto and Koyama (2007), Trans. JSRAE 24, 139"
_GOTO = "Goto, Inoue and Ishiwatari (2001), Int. J. Refrigeration 24, 628"


@REGISTRY.add(
    name="kido-1994", checked=None, process="evaporation",
    citation="Kido, Taniguchi, Taira and Uehara (1994), Trans. JAR 11, 131",
    G=(86, 345), d=(6.27, 6.41), P=(0.49, 0.49), fin_height=(0.15, 0.21), helix=(3, 18),
)  # fmt: skip
def kido(s: Flow, *, C: float = 13, D: float = 1.5) -> Array:
    """Return the frictional pressure gradient of evaporation in a grooved tube, in Pa/m.

    Equation:
        dpdz = (1 + C / X_tt + D / X_tt^2) (1 + tan(helix))^1.2 liquid_gradient(0.046 Re_l^-0.2)
        C = 13; D = 1.5

    Source:
        Kido, Taniguchi, Taira and Uehara (1994), [Evaporation heat transfer and pressure drop of
        HCFC22 in horizontal grooved tubes], Trans. JAR 11(2), 131-142 (in Japanese). As given by
        Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> kido(GROOVED).round()
        array([682.])
    """
    multiplier = (1 + C / s.X_tt + D / s.X_tt**2) * (1 + np.tan(s.helix)) ** 1.2
    return np.asarray(multiplier * liquid_gradient(s, colburn(s.Re_l)))


def haraguchi_phi(s: Flow, C: float = 1.3, n: float = 0.35) -> Array:
    """Return the two-phase multiplier `Phi_v` of `haraguchi`."""
    return 1.1 + C * (s.Fr * s.X_tt) ** n


@REGISTRY.add(
    name="haraguchi-1994-grooved", checked=THESIS, process="condensation",
    citation="Haraguchi, Ogawa, Koyama and Fujii (1994), 31st Natl. Heat Transfer Symp. Japan, 742",
    G=(102, 303), d=(6.27, 8.37), q=(2, 42.7), P=(0.38, 1.85),
    fin_height=(0.17, 0.17), helix=(18, 18),
)  # fmt: skip
def haraguchi(s: Flow, *, C: float = 1.3, n: float = 0.35) -> Array:
    """Return the frictional pressure gradient of condensation in a grooved tube, in Pa/m.

    Every term takes `d_root` for `d`.

    Equation:
        dpdz = Phi_v^2 vapour_gradient(0.046 Re_v^-0.2)
        Phi_v = 1.1 + C (Fr X_tt)^n
        C = 1.3; n = 0.35

    Source:
        Haraguchi, Ogawa, Koyama and Fujii (1994), [Experiments on condensation of HFC134a/HCFC123
        mixtures in a horizontal tube], 31st Natl. Heat Transfer Symp. Japan, Sapporo, 742-744 (in
        Japanese). As given by Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> haraguchi(GROOVED).round()
        array([461.])
    """
    s = varied(s, d=s.d_root)
    return haraguchi_phi(s, C, n) ** 2 * vapour_gradient(s, colburn(s.Re_v))


@REGISTRY.add(
    name="kedzierski-goncalves-1999", checked=None, process="condensation",
    citation=KEDZIERSKI,
    G=(57, 552), d=(8.8, 8.8), T_sat=(30, 50), fin_height=(0.2, 0.2), helix=(18, 18),
)  # fmt: skip
def kedzierski_goncalves(s: Flow) -> Array:
    """Return the frictional pressure gradient of condensation in a grooved tube, in Pa/m.

    `K` is Pierre's boiling number, found from the heat balance. Acceleration is left out.

    Equation:
        dpdz = 2 f G^2 / (rho_homogeneous d_hydraulic)
        f = (0.002275 + 0.00933 exp(-h / 0.003)) Re^(-1 / (4.16 + 532 h)) K^0.211
        h = fin_height / d; Re = G d_hydraulic / mu_l; K = 4 q / (G d_hydraulic g)

    Source:
        Kedzierski and Goncalves (1999), "Horizontal convective condensation of alternative
        refrigerants within a micro-fin tube", J. Enhanced Heat Transfer 6(2-4), 161-178. As given
        by Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> kedzierski_goncalves(GROOVED).round()
        array([426.])
    """
    height = s.fin_height / s.d
    pierre = 4 * s.q / (s.G * s.d_hydraulic * GRAVITY)  # Δx Δh / (g ΔZ), from the heat balance
    friction = (0.002275 + 0.00933 * np.exp(-height / 0.003)) * pierre**0.211
    friction *= (s.G * s.d_hydraulic / s.mu_l) ** (-1 / (4.16 + 532 * height))
    return 2 * friction * s.G**2 / (s.rho_homogeneous * s.d_hydraulic)


def goto_friction(Re: Array) -> Array:
    """Return Goto's Fanning friction factor of a grooved tube.

    Watanabe prints 1.23e-2 for 1.23e-3, which would not meet the neighbouring ranges.

    Equation:
        f = 16 / Re if Re < 2000,
            else 1.47e-4 Re^0.53 if Re <= 2600,
            else 0.046 Re^-0.2 if Re <= 6500,
            else 1.23e-3 Re^0.21 if Re <= 12700,
            else 9.2e-3
    """
    ranges = [Re < 2000, Re <= 2600, Re <= 6500, Re <= 12700, Re > 12700]
    values = [
        16 / Re,
        1.47e-4 * Re**0.53,
        colburn(Re),
        1.23e-3 * Re**0.21,
        np.full_like(Re, 9.2e-3),
    ]
    return np.select(ranges, values, np.nan)


@REGISTRY.add(
    name="goto-2001", checked=None,
    citation=_GOTO,
    G=(200, 340), d=(7.3, 7.3), T_sat=(10, 40), fin_height=(0.17, 0.17), helix=(18, 18),
)  # fmt: skip
def goto(s: Flow, *, C: float = 1.64, n: float = 0.79) -> Array:
    """Return the frictional pressure gradient in a grooved tube from that of the vapour, in Pa/m.

    Every term takes `d_root` for `d`.

    Equation:
        dpdz = (1 + C X_tt^n)^2 vapour_gradient(goto_friction(Re_v))
        C = 1.64; n = 0.79

    Source:
        Goto, Inoue and Ishiwatari (2001), "Condensation and evaporation heat transfer of R410A
        inside internally grooved horizontal tubes", Int. J. Refrigeration 24(7), 628-638. As given
        by Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> goto(GROOVED).round()
        array([362.])
    """
    s = varied(s, d=s.d_root)
    return (1 + C * s.X_tt**n) ** 2 * vapour_gradient(s, goto_friction(s.Re_v))


@REGISTRY.add(
    name="goto-2001-liquid", checked=THESIS,
    citation=_GOTO,
    G=(200, 340), d=(7.3, 7.3), T_sat=(10, 40), fin_height=(0.17, 0.17), helix=(18, 18),
)  # fmt: skip
def goto_liquid(s: Flow, *, C: float = 7.61, n: float = 1.7) -> Array:
    """Return the frictional pressure gradient in a grooved tube from that of the liquid, in Pa/m.

    Every term takes `d_root` for `d`.

    Equation:
        dpdz = (1 + C / X_tt^n) liquid_gradient(goto_friction(Re_l))
        C = 7.61; n = 1.7

    Source:
        Goto, Inoue and Ishiwatari (2001), "Condensation and evaporation heat transfer of R410A
        inside internally grooved horizontal tubes", Int. J. Refrigeration 24(7), 628-638. As given
        by Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> goto_liquid(GROOVED).round()
        array([396.])
    """
    s = varied(s, d=s.d_root)
    return (1 + C / s.X_tt**n) * liquid_gradient(s, goto_friction(s.Re_l))


def carnavos(s: Flow, Re: Array) -> Array:
    """Return the Fanning friction factor of a finned tube, after Carnavos (1980)."""
    return colburn(Re) * s.eta / np.cos(s.helix) ** 0.75


@REGISTRY.add(
    name="kubota-2001-grooved", checked=None, process="evaporation",
    citation="Kubota, Uchida and Shikazono (2001), Trans. JSRAE 18, 393",
    G=(100, 500), d=(6.48, 6.83), q=(10, 40), T_sat=(5, 5), fin_height=(0.15, 0.23), helix=(12, 18),
)  # fmt: skip
def kubota(s: Flow, *, C: float = 2.09, n: float = 0.796) -> Array:
    """Return the frictional pressure gradient of evaporation in a grooved tube, in Pa/m.

    Every term takes `d_root` for `d`. `narrowing` is the equivalent diameter over `d_root`.

    Equation:
        dpdz = Phi_l^2 liquid_gradient(0.046 Re_l^-0.2 eta narrowing / cos(helix)^0.75)
        Phi_l = 1 + (1 - exp(-1.39 J_v^0.711)) C / X_tt^n
        C = 2.09; n = 0.796

    Source:
        Kubota, Uchida and Shikazono (2001), [Equations for the pressure drop of evaporation in
        horizontal smooth and grooved tubes], Trans. JSRAE 18(4), 393-401 (in Japanese). As given by
        Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> kubota(GROOVED).round()
        array([242.])
    """
    narrowing = s.d / s.d_root
    s = varied(s, d=s.d_root)
    return kubota_phi(s, C, n) ** 2 * liquid_gradient(s, carnavos(s, s.Re_l) * narrowing)


@REGISTRY.add(
    name="filho-2004", checked=THESIS, process="evaporation",
    citation="Filho, Jabardo and Barbieri (2004), Int. J. Refrigeration 27, 895",
    G=(70, 1100), d=(6.4, 8.92), q=(10, 45), T_sat=(5, 5), fin_height=(0.2, 0.2), helix=(18, 18),
)  # fmt: skip
def filho(s: Flow, *, C: float = 3.0, n: float = 0.83) -> Array:
    """Return the frictional pressure gradient of evaporation in a grooved tube, in Pa/m.

    Equation:
        dpdz = (1 + C / X_tt^n)^2 liquid_gradient(0.046 Re_l^-0.2)
        C = 3; n = 0.83

    Source:
        Filho, Jabardo and Barbieri (2004), "Convective boiling pressure drop of refrigerant R-134a
        in horizontal smooth and microfin tubes", Int. J. Refrigeration 27(8), 895-903. As given by
        Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> filho(GROOVED).round()
        array([679.])
    """
    return (1 + C / s.X_tt**n) ** 2 * liquid_gradient(s, colburn(s.Re_l))


@REGISTRY.add(
    name="chamra-2005", checked=THESIS, process="condensation",
    citation=CHAMRA,
    G=(40, 850), d=(5.81, 14.61), T_sat=(24, 50), fin_height=(0.12, 0.38), helix=(0, 30),
)  # fmt: skip
def chamra(s: Flow) -> Array:
    """Return the frictional pressure gradient of condensation in a grooved tube, in Pa/m.

    It is Friedel's form with the fins as roughness. Every term takes `d_root` for `d`. The vapour's
    Reynolds number decides whether both phases are laminar, as Watanabe prints it. The roughness
    takes the apex angle, also as he prints it; it may be meant to take the helix angle.

    Equation:
        dpdz = (E + 3.24 x^0.78 (1 - x)^0.224 H / (Fr_h^0.045 We^0.035)) 2 f_l G^2 / (d rho_l)
        E = (1 - x)^2 + x^2 rho_l f_v / (rho_v f_l)
        H = (rho_l / rho_v)^0.91 (mu_v / mu_l)^0.19 (1 - mu_v / mu_l)^0.7
        f_l = max(rough, 0.079 Re_lo^-0.25) if Re_vo > 2000, else max(rough, 16 / Re_lo)
        f_v = max(rough, 0.079 Re_vo^-0.25) if Re_vo > 2000, else max(rough, 16 / Re_vo)
        rough = 1 / (4 (1.74 - 2 log10(2 Rx))^2)
        Rx = 0.18 (fin_height / d) / (0.1 + cos(apex))
        Re_vo = G d / mu_v; Fr_h = G^2 / (g d rho_homogeneous^2)
        We = G^2 d / (rho_homogeneous sigma)

    Source:
        Chamra, Mago, Tan and Kung (2005), "Modeling of condensation heat transfer of pure
        refrigerants in micro-fin tubes", Int. J. Heat Mass Transfer 48(7), 1293-1302. As given by
        Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> chamra(GROOVED).round()
        array([590.])
    """
    d, viscosities = s.d_root, s.mu_v / s.mu_l
    roughness = 0.18 * s.fin_height / d / (0.1 + np.cos(s.apex))
    rough = (1.74 - 2 * np.log10(2 * roughness)) ** -2 / 4
    turbulent = s.G * d / s.mu_v > 2000
    f_l, f_v = (
        np.maximum(np.where(turbulent, 0.079 * Re**-0.25, 16 / Re), rough)
        for Re in (s.G * d / s.mu_l, s.G * d / s.mu_v)
    )
    H = (s.rho_l / s.rho_v) ** 0.91 * viscosities**0.19 * (1 - viscosities) ** 0.7
    froude = s.G**2 / (GRAVITY * d * s.rho_homogeneous**2)
    weber = s.G**2 * d / (s.rho_homogeneous * s.sigma)
    friedel = (1 - s.x) ** 2 + s.x**2 * s.rho_l * f_v / (s.rho_v * f_l)
    friedel += 3.24 * s.x**0.78 * (1 - s.x) ** 0.224 * H / (froude**0.045 * weber**0.035)
    return np.asarray(friedel * 2 * f_l * s.G**2 / (d * s.rho_l))


def yonemoto_phi(s: Flow, C: float = 1.2, n: float = 0.5) -> Array:
    """Return the two-phase multiplier `Phi_v` of `yonemoto_koyama`."""
    return 1 + C * s.Fr**0.05 * s.X_tt**n


@REGISTRY.add(
    name="yonemoto-koyama-2007", checked=None, process="condensation",
    citation=YONEMOTO,
    G=(102, 500), d=(6.25, 8.37), q=(2, 48.2), P=(0.38, 1.9),
    fin_height=(0.16, 0.24), helix=(7, 30),
)  # fmt: skip
def yonemoto_koyama(s: Flow, *, C: float = 1.2, n: float = 0.5) -> Array:
    """Return the frictional pressure gradient of condensation in a grooved tube, in Pa/m.

    Equation:
        dpdz = Phi_v^2 vapour_gradient(0.046 Re_v^-0.2 eta / cos(helix)^0.75)
        Phi_v = 1 + C Fr^0.05 X_tt^n
        C = 1.2; n = 0.5

    Source:
        Yonemoto and Koyama (2007), [Experimental study on condensation of pure refrigerants in
        spirally grooved tubes: correlations for frictional pressure drop and heat transfer], Trans.
        JSRAE 24(2), 139-148 (in Japanese). As given by Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> yonemoto_koyama(GROOVED).round()
        array([346.])
    """
    return yonemoto_phi(s, C, n) ** 2 * vapour_gradient(s, carnavos(s, s.Re_v))


@REGISTRY.add(
    name="inoue-2008", checked=THESIS, process="condensation",
    citation="Inoue et al. (2008), Copper and Copper Alloy 47, 232",
    G=(99.8, 402), d=(5.85, 8.46), q=(3.2, 32.7), P=(0.38, 1.85),
    fin_height=(0.15, 0.26), helix=(11, 20),
)  # fmt: skip
def inoue(s: Flow, *, C: float = 1.64, n: float = 0.79) -> Array:
    """Return the frictional pressure gradient of condensation in a grooved tube, in Pa/m.

    Every term takes `d_root` for `d`.

    Equation:
        dpdz = (1 + C X_tt^n)^2 vapour_gradient(f)
        f = 0.046 Re_v^-0.2 eta^0.8 cos(helix)^-1.3 (1 + (10.8 fin_pitch / d)^3.3)
        C = 1.64; n = 0.79

    Source:
        Inoue et al. (2008), [Prediction and verification of pressure drop and condensation heat
        transfer coefficient in horizontal grooved tubes], Copper and Copper Alloy 47(1), 232-237
        (in Japanese). As given by Watanabe (2016), table 1.2.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> inoue(GROOVED).round()
        array([351.])
    """
    s = varied(s, d=s.d_root)
    grooves = s.eta**0.8 * np.cos(s.helix) ** -1.3 * (1 + (10.8 * s.fin_pitch / s.d) ** 3.3)
    return (1 + C * s.X_tt**n) ** 2 * vapour_gradient(s, colburn(s.Re_v) * grooves)
