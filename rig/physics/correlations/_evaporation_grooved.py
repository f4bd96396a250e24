"""Evaporation in grooved tubes, from tables 1.4 and 1.5 of Watanabe (2016).

Each formula takes `d` and `q` on its own area basis, and returns `alpha` on that basis.
`Correlation.predict` converts to and from the actual area; the worked examples do not.
correlations.md explains how to read the equations.
"""

import numpy as np

from rig.core import GRAVITY, Array
from rig.physics.correlations._correlation import Registry
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import dittus_boelter, with_glide
from rig.physics.correlations._wetting import wetted_share
from rig.physics.correlations.nucleate import cooper

REGISTRY = Registry(quantity="alpha", process="evaporation", grooved=True)

_SUBSTITUTIONS = 80  # each leaves at most 0.67 of the error
_CAVALLINI = "Cavallini, Del Col, Doretti, Longo and Rossetto (1998), Eurotherm Seminar 62, 222"


@REGISTRY.add(
    name="murata-1996", checked=None, basis="root",
    citation="Murata (1996), Trans. JSME B 62, 2723",
    G=(100, 300), d=(10.7, 10.7), q=(10, 30), P=(0.2, 0.2), fin_height=(0.3, 0.3), helix=(30, 30),
)  # fmt: skip
def murata(s: Flow, *, C: float = 1.45, n: float = 1.02) -> Array:
    """Return the heat transfer coefficient of evaporation in a grooved tube, in W/(m² K).

    It is on the area at the fins' root. The wetted share is Mori's, because Watanabe does not print
    Yoshida's.

    Equation:
        alpha = wet (convective + S pool) + (1 - wet) (k_l / 1.5e-5 + pool)
        wet = wetted_share
        convective = 0.048 C (1.52 + 1 / X_tt)^n Re_l^0.8 Pr_l^0.4 k_l / d
        pool = 48 fluid q^0.8 P_reduced^0.23 / (1 - 0.99 P_reduced)^0.9
        fluid = P_crit^0.2 / ((1000 molar_mass)^0.1 T_crit^0.9)
        S = (1 - exp(-Bi)) / Bi
        Bi = 0.08 capillary_length convective / k_l
        C = 1.45; n = 1.02

    Source:
        Murata (1996), [A correlation for forced convective boiling of binary mixtures, part 2:
        spirally grooved tubes], Trans. JSME B 62(599), 2723-2728 (in Japanese). As given by
        Watanabe (2016), table 1.4.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> murata(GROOVED).round()
        array([4323.])
    """
    convective = C * (1.52 + 1 / s.X_tt) ** n * 0.048 / 0.023 * dittus_boelter(s, s.Re_l)
    pressure = s.P_reduced**0.23 / (1 - 0.99 * s.P_reduced) ** 0.9
    fluid = s.P_crit**0.2 / ((s.molar_mass * 1e3) ** 0.1 * s.T_crit**0.9)
    pool = 48 * fluid * pressure * s.q**0.8
    biot = convective * 0.08 * s.capillary_length / s.k_l
    wet = wetted_share(s)
    return wet * (convective - np.expm1(-biot) / biot * pool) + (1 - wet) * (s.k_l / 1.5e-5 + pool)


def _cavallini_terms(
    s: Flow, *, C1: float, C2: float, C3: float, C4: float, C5: Array | float, C6: float, C7: float
) -> tuple[Array, Array]:
    """Return the nucleate and the convective coefficient of Cavallini's model, in W/(m² K).

    The nucleate one is that at the whole heat flux.
    """
    nucleate = cooper(s.q, s.P_reduced, s.molar_mass) * C1 * s.X_tt**C2 * (0.01 / s.d) ** C3
    two_phase = (1 - s.x + 2.63 * s.x * (s.rho_l / s.rho_v) ** 0.5) ** 0.8
    smooth = 0.023 * s.Re_lo**0.8 * s.Pr_l ** (1 / 3) * two_phase * s.k_l / s.d
    bond = GRAVITY * s.rho_l * s.fin_height * np.pi * s.d / (8 * s.sigma * s.fin_count)
    froude = (s.G / s.rho_v) ** 2 / (GRAVITY * s.d)
    grooves = s.fin_factor**C4 * (bond * froude) ** C5
    return nucleate, smooth * grooves * (0.01 / s.d) ** C6 * (100 / s.G) ** C7


def _cavallini_1998(s: Flow) -> tuple[Array, Array]:
    """Return the two coefficients when the bubbles get only their own share of the heat flux."""
    C5 = np.where(s.G < 500, -0.15, -0.21)
    whole, convective = _cavallini_terms(
        s, C1=1.36, C2=0.36, C3=0.38, C4=2.14, C5=C5, C6=0.59, C7=0.36
    )
    nucleate = whole
    for _ in range(_SUBSTITUTIONS):
        nucleate = whole * (nucleate / (nucleate + convective)) ** 0.67
    return nucleate, convective


@REGISTRY.add(
    name="cavallini-1998", checked=None, basis="tip",
    citation=_CAVALLINI,
    G=(90, 600), d=(3, 14.3), q=(3, 82), T_sat=(-1.7, 77), fin_height=(0.1, 0.35), helix=(1, 30),
)  # fmt: skip
def cavallini(s: Flow) -> Array:
    """Return the heat transfer coefficient of evaporation in a grooved tube, in W/(m² K).

    It is on the area at the fins' tips. The nucleate part has its own share of the heat flux,
    as Watanabe prints it. That share is found by iteration, so no measured `dT` enters.

    Equation:
        alpha = nucleate + convective
        nucleate = 1.36 cooper (q nucleate / alpha)^0.67 X_tt^0.36 (0.01 / d)^0.38
        cooper = 55 P_reduced^0.12 (-log10(P_reduced))^-0.55 (1000 molar_mass)^-0.5
        convective = smooth fin_factor^2.14 (Bond Fr_v)^C5 (0.01 / d)^0.59 (100 / G)^0.36
        smooth = 0.023 Re_lo^0.8 Pr_l^(1 / 3) (1 - x + 2.63 x sqrt(rho_l / rho_v))^0.8 k_l / d
        Bond = g rho_l fin_height pi d / (8 sigma fin_count)
        Fr_v = G^2 / (rho_v^2 g d)
        C5 = -0.15 if G < 500, else -0.21

    Source:
        Cavallini, Del Col, Doretti, Longo and Rossetto (1998), "Refrigerant vaporization inside
        enhanced tubes: a heat transfer model", Eurotherm Seminar 62, Grenoble, 222-231. As given by
        Watanabe (2016), table 1.4.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> cavallini(GROOVED).round()
        array([2210.])
    """
    nucleate, convective = _cavallini_1998(s)
    return nucleate + convective


@REGISTRY.add(
    name="mori-2002", checked=None, basis="mean",
    citation="Mori, Yoshida, Koyama, Miyara and Momoki (2002), JSRAE Annual Conference, 547",
    G=(25, 631), d=(4.95, 11.8), q=(3.3, 86.5), P=(0.12, 1.22),
    fin_height=(0.06, 0.3), helix=(4, 31),
)  # fmt: skip
def mori(s: Flow, *, C_f: float = 37, C_m: float = 530) -> Array:
    """Return the heat transfer coefficient of evaporation in a grooved tube, in W/(m² K).

    It is on the area midway between the fins' root and tips.

    Equation:
        alpha = wet bottom + (1 - wet) top
        wet = wetted_share
        bottom = (1 + A / X_tt^0.93 + B Bo^0.8) eta^1.3 dittus_boelter(Re_l)
        A = C_f h^-0.4 (w / d)^0.8 Re^-0.65 (1 - 0.93 exp(-5 Re)) (rho_v / rho_l)^0.45
        B = 1 / (1.6 (Re / X_tt)^0.3)
        top = C_m h^0.8 We^0.15 (1 - 0.6 / (1 + 25 We^1.2 Bo^0.5)) k_l / (w X_tt^0.2)
        w = 0.85 pi (d_root - 2 fin_height) / fin_count
        h = fin_height / d; Re = Re_lo / 1e4; Bo = 1e4 boiling_number; We = G^2 w / (sigma rho_l)
        C_f = 37; C_m = 530

    Source:
        Mori, Yoshida, Koyama, Miyara and Momoki (2002), [An equation for the heat transfer
        coefficient of refrigerants in horizontal spirally grooved evaporator tubes], JSRAE Annual
        Conference, Okayama, 547-550 (in Japanese). As given by Watanabe (2016), table 1.4.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> mori(GROOVED).round()
        array([3447.])
    """
    opening = 0.85 * np.pi * (s.d_root - 2 * s.fin_height) / s.fin_count
    height, Re, Bo = s.fin_height / s.d, s.Re_lo / 1e4, s.boiling_number * 1e4
    forced = C_f * height**-0.4 * (opening / s.d) ** 0.8 * Re**-0.65
    forced *= (1 - 0.93 * np.exp(-5 * Re)) * (s.rho_v / s.rho_l) ** 0.45
    boiling = 1 / (1.6 * (Re / s.X_tt) ** 0.3)
    bottom = (1 + forced / s.X_tt**0.93 + boiling * Bo**0.8) * s.eta**1.3
    bottom *= dittus_boelter(s, s.Re_l)
    weber = s.G**2 * opening / (s.sigma * s.rho_l)
    top = C_m * height**0.8 * weber**0.15 * (1 - 0.6 / (1 + 25 * weber**1.2 * Bo**0.5))
    wet = wetted_share(s)
    return wet * bottom + (1 - wet) * top / s.X_tt**0.2 * s.k_l / opening


@REGISTRY.add(
    name="chamra-mago-2007", checked=None, basis="tip",
    citation="Chamra and Mago (2007), Proc. IMechE C 221, 443",
    G=(25, 410), d=(6.3, 14.86), q=(0, 64.3), T_sat=(-6.6, 48.5),
    fin_height=(0.12, 0.38), helix=(3, 30), X_tt=(0, 1),
)  # fmt: skip
def chamra_mago(s: Flow) -> Array:
    """Return the heat transfer coefficient of evaporation in a grooved tube, in W/(m² K).

    It is Cavallini's model with other constants, on the area at the fins' tips. Watanabe prints
    -0.5927 for the power 0.5927, and gives the nucleate part only its share of `q`. Both follow the
    program paullonden96/heatex here, which cites the paper. It has 2.662 for his 2.622.

    Equation:
        alpha = nucleate + convective
        nucleate = 1.516 cooper q^0.67 X_tt^1.161 (0.01 / d)^-1.764
        cooper = 55 P_reduced^0.12 (-log10(P_reduced))^-0.55 (1000 molar_mass)^-0.5
        convective = smooth grooves (0.01 / d)^0.5927 (100 / G)^0.0582
        smooth = 0.023 Re_lo^0.8 Pr_l^(1 / 3) (1 - x + 2.63 x sqrt(rho_l / rho_v))^0.8 k_l / d
        grooves = fin_factor^2.622 (Bond Fr_v)^-0.2158
        Bond = g rho_l fin_height pi d / (8 sigma fin_count)
        Fr_v = G^2 / (rho_v^2 g d)

    Source:
        Chamra and Mago (2007), "Modeling of evaporation heat transfer of pure refrigerants and
        refrigerant mixtures in microfin tubes", Proc. IMechE C 221(4), from page 443. As given by
        Watanabe (2016), table 1.4.

    Example:
        >>> from rig.physics.correlations.example import GROOVED
        >>> chamra_mago(GROOVED).round()
        array([2531.])
    """
    nucleate, convective = _cavallini_terms(
        s, C1=1.516, C2=1.161, C3=-1.764, C4=2.622, C5=-0.2158, C6=0.5927, C7=0.0582
    )
    return nucleate + convective


@REGISTRY.add(
    name="cavallini-1998-blend", checked=None, blend=True, basis="tip",
    citation=_CAVALLINI,
    G=(100, 400), d=(6.14, 10.1), q=(7.5, 50), P=(0.22, 0.91),
    fin_height=(0.18, 0.3), helix=(18, 30),
)  # fmt: skip
def cavallini_blend(s: Flow) -> Array:
    """Return the heat transfer coefficient of a blend evaporating in a grooved tube, in W/(m² K).

    It is on the area at the fins' tips. `nucleate` and `convective` are those of `cavallini`.

    Equation:
        alpha = with_glide(F nucleate + convective)
        F = 1 / (1 + (nucleate + convective) (glide / q) (1 - exp(-q / (0.0003 rho_l h_lv))))

    Source:
        Cavallini, Del Col, Doretti, Longo and Rossetto (1998), "Refrigerant vaporization inside
        enhanced tubes: a heat transfer model", Eurotherm Seminar 62, Grenoble, 222-231. As given by
        Watanabe (2016), table 1.5.

    Example:
        >>> from rig.physics.correlations.example import GROOVED_BLEND
        >>> cavallini_blend(GROOVED_BLEND).round()
        array([1638.])
    """
    nucleate, convective = _cavallini_1998(s)
    depletion = -np.expm1(-s.q / (s.rho_l * s.h_lv * 0.0003))
    nucleate = nucleate / (1 + (nucleate + convective) * s.glide / s.q * depletion)
    return with_glide(s, nucleate + convective)
