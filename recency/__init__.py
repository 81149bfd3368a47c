"""HIV incidence from one cross-sectional survey with a test for recent infection.

Time is in years, rates are per person-year and proportions run from 0 to 1.
"""

from recency import paper
from recency._units import days
from recency.estimator import Comparison, Estimate, EstimateWarning, compare, estimate
from recency.model import Assay, Epidemic, Populations
from recency.parameters import Calibration
from recency.survey import Survey

__version__ = "0.1.0"

__all__ = [
    "Assay",
    "Calibration",
    "Comparison",
    "Epidemic",
    "Estimate",
    "EstimateWarning",
    "Populations",
    "Survey",
    "compare",
    "days",
    "estimate",
    "paper",
]
