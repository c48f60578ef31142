"""The public names. `__init__.py` reads this file, and imports each on first use."""

from . import (
    bambi as bambi,
    datasets as datasets,
    dims as dims,
    generators as generators,
    plots as plots,
)
from .data.lifetimes import Lifetimes as Lifetimes
from .data.nonparametric import (
    aalen_johansen as aalen_johansen,
    kaplan_meier as kaplan_meier,
    turnbull as turnbull,
)
from .data.reading import read_lifetimes as read_lifetimes
from .distributions.catalogue.headline import (
    EPLLogarithmic as EPLLogarithmic,
    OLLLWeibull as OLLLWeibull,
    WMOLindley as WMOLindley,
    WMOPowerLindley as WMOPowerLindley,
    WMOPowerLomax as WMOPowerLomax,
)
from .distributions.catalogue.index import families as families
from .distributions.catalogue.lindley import (
    BetaLindley as BetaLindley,
    ExponentiatedLindley as ExponentiatedLindley,
    ExtendedOddWeibullLindley as ExtendedOddWeibullLindley,
    GeneralizedOddBurrIIILindley as GeneralizedOddBurrIIILindley,
    KumaraswamyLindley as KumaraswamyLindley,
    LehmannIILindley as LehmannIILindley,
    LindleyGeometric as LindleyGeometric,
    MOLindley as MOLindley,
    OddDagumLindley as OddDagumLindley,
    OLLLindley as OLLLindley,
    OLLMOLindley as OLLMOLindley,
    TransmutedLindley as TransmutedLindley,
    TransmutedTwoParameterLindley as TransmutedTwoParameterLindley,
    WeibullLindley as WeibullLindley,
    WeibullXLindley as WeibullXLindley,
)
from .distributions.catalogue.lindley_mixtures import (
    GammaLindley as GammaLindley,
    Lindley as Lindley,
    NewWeightedLindley as NewWeightedLindley,
    QuasiLindley as QuasiLindley,
    QuasiXGamma as QuasiXGamma,
    QuasiXGammaGeometric as QuasiXGammaGeometric,
    QuasiXGammaPoisson as QuasiXGammaPoisson,
    TwoParameterLindley as TwoParameterLindley,
    WeightedLindley as WeightedLindley,
)
from .distributions.catalogue.lomax import (
    ExponentiatedPowerLomax as ExponentiatedPowerLomax,
    KumaraswamyLomax as KumaraswamyLomax,
    KumaraswamyPowerLomax as KumaraswamyPowerLomax,
    Lomax as Lomax,
    MOAlphaPowerLomax as MOAlphaPowerLomax,
    MOGumbelLomax as MOGumbelLomax,
    MOPowerLomax as MOPowerLomax,
    PowerLomax as PowerLomax,
    TypeIIToppLeonePowerLomax as TypeIIToppLeonePowerLomax,
    WeibullXPowerLomax as WeibullXPowerLomax,
)
from .distributions.catalogue.power_lindley import (
    ExponentiatedPowerLindley as ExponentiatedPowerLindley,
    KumaraswamyPowerLindley as KumaraswamyPowerLindley,
    LehmannIIPowerLindley as LehmannIIPowerLindley,
    LindleyWeibull as LindleyWeibull,
    MOPowerLindley as MOPowerLindley,
    OLLMOPowerLindley as OLLMOPowerLindley,
    OLLPowerLindley as OLLPowerLindley,
    PowerLindley as PowerLindley,
    WeibullXPowerLindley as WeibullXPowerLindley,
)
from .distributions.catalogue.real_line import (
    BetaMONormal as BetaMONormal,
    Logistic as Logistic,
    Normal as Normal,
    SmallestExtremeValue as SmallestExtremeValue,
)
from .distributions.catalogue.standard import (
    BirnbaumSaunders as BirnbaumSaunders,
    Exponential as Exponential,
    Gamma as Gamma,
    GeneralizedF as GeneralizedF,
    GeneralizedGamma as GeneralizedGamma,
    Gompertz as Gompertz,
    InverseGaussian as InverseGaussian,
    LogLogistic as LogLogistic,
    LogNormal as LogNormal,
)
from .distributions.catalogue.weibull import (
    AlphaLogTransformedWeibull as AlphaLogTransformedWeibull,
    AlphaPowerInverseWeibull as AlphaPowerInverseWeibull,
    BetaGeneralizedWeibull as BetaGeneralizedWeibull,
    ComplementaryWeibullGeometric as ComplementaryWeibullGeometric,
    ExponentiatedWeibull as ExponentiatedWeibull,
    FrechetWeibull as FrechetWeibull,
    GammaWeibull as GammaWeibull,
    InverseWeibull as InverseWeibull,
    ModifiedWeibull as ModifiedWeibull,
    OLLLExponential as OLLLExponential,
    OLLLRayleigh as OLLLRayleigh,
    TransmutedExponentialWeibull as TransmutedExponentialWeibull,
    TransmutedWeibull as TransmutedWeibull,
    Weibull as Weibull,
    WeibullPoisson as WeibullPoisson,
)
from .distributions.composition import (
    compose as compose,
    mixture as mixture,
    series as series,
    spline as spline,
)
from .distributions.family import Family as Family
from .distributions.frozen import FrozenDistribution as FrozenDistribution
from .distributions.properties.stress_strength import stress_strength as stress_strength
from .laws.domains import Domain as Domain
from .laws.steps import Baseline as Baseline, Generator as Generator

__version__: str
from .bayes.handbuilt.posterior import ModelPosterior as ModelPosterior
from .bayes.health import SamplingWarning as SamplingWarning
from .bayes.medians import parameters_from_median as parameters_from_median
from .bayes.model import build_model as build_model, prior_predictive as prior_predictive
from .bayes.observed import observe as observe
from .bayes.posterior import Posterior as Posterior
from .bayes.sampling import sample as sample
from .estimation.fitting import fit as fit
from .estimation.handbuilt.result import ModelFit as ModelFit
from .estimation.likelihood_ratio import likelihood_ratio_test as likelihood_ratio_test
from .estimation.result import Fit as Fit
from .estimation.uncertainty.cautions import InferenceWarning as InferenceWarning
from .experiments.scheme import Scheme as Scheme
from .reporting.saving.files import load as load
from .studies.comparison import compare as compare
from .studies.comparison_result import Comparison as Comparison
from .studies.simulation.running import simulate as simulate
from .studies.simulation.study import Study as Study
