"""Friction in smooth tubes: the general correlations that most papers compare with.

correlations.md explains how to read the equations. `darcy` is the friction factor that
`fluids` takes for a smooth tube: Colebrook's, or 64 / Re in laminar flow.
"""

from collections.abc import Callable

import fluids
import numpy as np

from rig.core import Array
from rig.physics.correlations._correlation import EQUATIONS, LEVEL_OR_UPRIGHT, Registry
from rig.physics.correlations._flow import Flow
from rig.physics.correlations._terms import (
    colburn,
    each,
    liquid_gradient,
    mass_flow,
    vapour_gradient,
)

REGISTRY = Registry(quantity="dpdz_friction", process=None, grooved=False)


def _from_library(function: Callable[..., float], s: Flow, **more: Array) -> Array:
    """Return the gradient that a function of `fluids` gives, or NaN unless both phases flow."""
    x = np.where((s.x > 0) & (s.x < 1) & (s.G > 0), s.x, np.nan)
    fluid = {"rhol": s.rho_l, "rhog": s.rho_v, "mul": s.mu_l, "mug": s.mu_v}
    return each(function, m=mass_flow(s), x=x, D=s.d, **fluid, **more)


def kim_mudawar_friction(Re: Array) -> Array:
    """Return the Fanning friction factor that Kim and Mudawar take for each phase."""
    return np.select([Re < 2000, Re < 20000], [16 / Re, 0.079 * Re**-0.25], colburn(Re))


@REGISTRY.add(
    name="friedel-1979", checked=EQUATIONS, inclinations=(0, 90),
    citation="Friedel (1979), European Two-Phase Flow Group Meeting, Ispra, paper E2",
)  # fmt: skip
def friedel(s: Flow) -> Array:
    """Return the frictional pressure gradient of two-phase flow in a smooth tube, in Pa/m.

    `fluids.Friedel` computes it. This is the form for horizontal and upward flow.

    Equation:
        dpdz = (E + 3.24 x^0.78 (1 - x)^0.224 H / (Fr_h^0.0454 We^0.035)) liquid
        E = (1 - x)^2 + x^2 rho_l darcy(G d / mu_v) / (rho_v darcy(Re_lo))
        H = (rho_l / rho_v)^0.91 (mu_v / mu_l)^0.19 (1 - mu_v / mu_l)^0.7
        Fr_h = G^2 / (g d rho_homogeneous^2); We = G^2 d / (sigma rho_homogeneous)
        liquid = darcy(Re_lo) G^2 / (2 d rho_l)

    Source:
        Friedel (1979), "Improved friction pressure drop correlations for horizontal and vertical
        two-phase pipe flow", European Two-Phase Flow Group Meeting, Ispra, paper E2.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> friedel(SMOOTH).round()
        array([629.])
    """
    return _from_library(fluids.Friedel, s, sigma=s.sigma)


@REGISTRY.add(
    name="gronnerud-1972", checked=EQUATIONS, process="evaporation",
    citation="Grönnerud (1972), Bulletin de l'Institut International du Froid, Annexe 1972-1, 127",
)  # fmt: skip
def gronnerud(s: Flow) -> Array:
    """Return the frictional pressure gradient of evaporation in a smooth tube, in Pa/m.

    `fluids.Gronnerud` computes it. It is also cited with the year 1979.

    Equation:
        dpdz = (1 + A ((rho_l / rho_v) (mu_v / mu_l)^0.25 - 1)) darcy(Re_lo) G^2 / (2 d rho_l)
        A = f (x + 4 (x^1.8 - x^10 sqrt(f)))
        f = Fr_l^0.3 + 0.0055 ln(1 / Fr_l)^2 if Fr_l < 1, else 1
        Fr_l = G^2 / (rho_l^2 g d)

    Source:
        Grönnerud (1972), "Investigation of liquid hold-up, flow resistance and heat transfer in
        circulation type evaporators. Part IV: two-phase flow resistance in boiling refrigerants",
        Bulletin de l'Institut International du Froid, Annexe 1972-1, 127-138.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> gronnerud(SMOOTH).round()
        array([328.])
    """
    return _from_library(fluids.Gronnerud, s)


@REGISTRY.add(
    name="mishima-hibiki-1996", checked=EQUATIONS, inclinations=(90,),
    citation="Mishima and Hibiki (1996), Int. J. Multiphase Flow 22, 703",
    d=(1, 4),
)  # fmt: skip
def mishima_hibiki(s: Flow) -> Array:
    """Return the frictional pressure gradient of two-phase flow in a narrow tube, in Pa/m.

    `fluids.Mishima_Hibiki` computes it. Their own data are of air and water in vertical tubes.

    Equation:
        dpdz = liquid + 21 (1 - exp(-319 d)) sqrt(liquid vapour) + vapour
        liquid = liquid_gradient(darcy(Re_l) / 4); vapour = vapour_gradient(darcy(Re_v) / 4)

    Source:
        Mishima and Hibiki (1996), "Some characteristics of air-water two-phase flow in small
        diameter vertical tubes", Int. J. Multiphase Flow 22(4), 703-712.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> mishima_hibiki(SMOOTH).round()
        array([655.])
    """
    return _from_library(fluids.Mishima_Hibiki, s, sigma=np.ones(len(s)))  # it ignores sigma


@REGISTRY.add(
    name="kim-mudawar-2012", checked=EQUATIONS, process="condensation",
    inclinations=LEVEL_OR_UPRIGHT,
    citation="Kim and Mudawar (2012), Int. J. Heat Mass Transfer 55, 3246",
    G=(4, 8528), d=(0.0695, 6.22), P_reduced=(0.0052, 0.91),
)  # fmt: skip
def kim_mudawar(s: Flow) -> Array:
    """Return the frictional gradient of condensing or adiabatic flow in a narrow tube, in Pa/m.

    `fluids.Kim_Mudawar` computes it. A phase is laminar if its `Re_l` or `Re_v` is below 2000.

    Equation:
        dpdz = liquid + C sqrt(liquid vapour) + vapour
        liquid = liquid_gradient(f(Re_l)); vapour = vapour_gradient(f(Re_v))
        f = 16 / Re if Re < 2000, 0.079 Re^-0.25 if Re < 20000, else 0.046 Re^-0.2
        C = 0.39 Re_lo^0.03 Su^0.1 (rho_l / rho_v)^0.35 if neither phase is laminar
        C = 8.7e-4 Re_lo^0.17 Su^0.5 (rho_l / rho_v)^0.14 if only the vapour is
        C = 0.0015 Re_lo^0.59 Su^0.19 (rho_l / rho_v)^0.36 if only the liquid is
        C = 3.5e-5 Re_lo^0.44 Su^0.5 (rho_l / rho_v)^0.48 if both are
        Su = rho_v sigma d / mu_v^2

    Source:
        Kim and Mudawar (2012), "Universal approach to predicting two-phase frictional pressure drop
        for adiabatic and condensing mini/micro-channel flows", Int. J. Heat Mass Transfer
        55(11-12), 3246-3261.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kim_mudawar(SMOOTH).round()
        array([583.])
    """
    return _from_library(fluids.Kim_Mudawar, s, sigma=s.sigma)


@REGISTRY.add(
    name="kim-mudawar-2013-boiling", checked=EQUATIONS, process="evaporation",
    inclinations=LEVEL_OR_UPRIGHT,
    citation="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 58, 718",
    G=(33, 2738), d=(0.349, 5.35),
)  # fmt: skip
def kim_mudawar_boiling(s: Flow) -> Array:
    """Return the frictional pressure gradient of evaporation in a narrow tube, in Pa/m.

    The whole perimeter is heated. `liquid`, `vapour` and `C` are those of `kim_mudawar`.

    Equation:
        dpdz = liquid + C (1 + bubbles) sqrt(liquid vapour) + vapour
        bubbles = 60 We^0.32 boiling_number^0.78 if Re_l >= 2000
        bubbles = 530 We^0.52 boiling_number^1.09 otherwise
        We = G^2 d / (rho_l sigma)

    Source:
        Kim and Mudawar (2013), "Universal approach to predicting two-phase frictional pressure drop
        for mini/micro-channel saturated flow boiling", Int. J. Heat Mass Transfer 58(1-2), 718-734.

    Example:
        >>> from rig.physics.correlations.example import SMOOTH
        >>> kim_mudawar_boiling(SMOOTH).round()
        array([663.])
    """
    alone = liquid_gradient(s, kim_mudawar_friction(s.Re_l))
    alone += vapour_gradient(s, kim_mudawar_friction(s.Re_v))
    weber, Bo = s.G**2 * s.d / (s.rho_l * s.sigma), s.boiling_number
    bubbles = np.where(s.Re_l >= 2000, 60 * weber**0.32 * Bo**0.78, 530 * weber**0.52 * Bo**1.09)
    return np.asarray(alone + (kim_mudawar(s) - alone) * (1 + bubbles))
