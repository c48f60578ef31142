"""What is known of each data set that ships with the package."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class DatasetInfo:
    """The description of a data set.

    Attributes
    ----------
    name, description : str
    n : int
        The number of units.
    unit : str or None
        The unit of the values; None where the listing gives none.
    source : str
    caveats : str
        What to know before using it; empty if nothing.
    label : str
        What was measured, as the axes of plots name it.
    """

    name: str
    description: str
    n: int
    unit: str | None
    source: str
    caveats: str
    label: str = "Time"


_DATASETS = (
    DatasetInfo(
        "glass_fibres",
        "Strength of 1.5 cm glass fibres",
        63,
        None,
        "Smith and Naylor 1987",
        "Has ties.",
        "Strength",
    ),
    DatasetInfo(
        "kevlar49",
        "Time to failure of Kevlar 49/epoxy strands at 90% stress",
        101,
        "hours",
        "Barlow, Toland and Freeman 1984",
        "Has ties.",
        "Time to failure",
    ),
    DatasetInfo(
        "bladder_cancer",
        "Remission times of bladder cancer patients",
        128,
        "months",
        "Lee and Wang 2003",
        "Treated as uncensored, as in the papers that fit it.",
        "Remission time",
    ),
    DatasetInfo(
        "kevlar373",
        "Life to fracture of Kevlar 373/epoxy at 90% stress",
        76,
        None,
        "As listed in the paper on the EPLLogarithmic family, after Owoloko et al. 2015",
        "Keeps the printed 1.8475, which is out of order there.",
        "Life to fracture",
    ),
    DatasetInfo(
        "guinea_pigs",
        "Survival of guinea pigs infected with tubercle bacilli",
        72,
        "days",
        "Bjerkedal 1960",
        "Has ties. The values are in the hundreds.",
        "Survival time",
    ),
    DatasetInfo(
        "indomethacin",
        "Pooled plasma concentrations of indomethacin",
        66,
        "mcg/ml",
        "Kwan et al. 1976",
        "Has many ties.",
        "Plasma concentration",
    ),
    DatasetInfo(
        "windshield",
        "Service times of aircraft windshields",
        63,
        "thousands of hours",
        "Murthy, Xie and Jiang 2004",
        "Moradi 2023 calls them failure times.",
        "Service time",
    ),
    DatasetInfo(
        "turbocharger",
        "Time to failure of turbochargers",
        40,
        "thousands of hours",
        "As listed in Al Sobhi 2022",
        "That listing has 3.9 twice. Its fits reproduce only with one read as 7.3, as here.",
        "Time to failure",
    ),
    DatasetInfo(
        "lung_cancer",
        "Survival of lung cancer patients, right censored, with age, sex and institution",
        228,
        "days",
        "Loprinzi et al. 1994, via R's survival::lung",
        "One institution is missing.",
        "Survival time",
    ),
    DatasetInfo(
        "motor_insulation",
        "Time to failure of motor insulation at four temperatures (°C), right censored",
        40,
        "hours",
        "Nelson and Hahn, via R's MASS::motors",
        "There is no failure at 150 °C.",
        "Time to failure",
    ),
    DatasetInfo(
        "turbine_wheels",
        "Turbine wheels inspected once for cracks: left and right censored, with counts",
        432,
        "hundreds of hours",
        "Nelson, via R's survival::turbine",
        "In 21 rows. A wheel was either cracked by upper or sound at lower.",
        "Time to cracking",
    ),
    DatasetInfo(
        "colon_recurrence",
        "Time to recurrence of colon cancer, right censored, with treatment and lymph nodes",
        929,
        "years",
        "Moertel et al. 1990, via R's survival::colon",
        "lev and lev5fu mark the two treatments, and node4 more than four positive nodes.",
        "Time to recurrence",
    ),
    DatasetInfo(
        "faithful_waiting",
        "Waiting times between eruptions of the Old Faithful geyser",
        272,
        "minutes",
        "R's datasets::faithful",
        "Has two modes, and many ties.",
        "Waiting time",
    ),
    DatasetInfo(
        "mgus",
        "Time to malignancy or to death, whichever came first, in monoclonal gammopathy",
        1384,
        "months",
        "Kyle et al. 2002, via R's survival::mgus2",
        "Right censored, with causes, age and sex. Has many ties.",
        "Time to malignancy or death",
    ),
)

DATASETS = {dataset.name: dataset for dataset in _DATASETS}
