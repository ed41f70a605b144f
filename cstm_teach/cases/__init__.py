"""Published models, ready to run and short enough to read.

Each has `base`, its parameter values, and `strategies(p)`, which builds a model for each
strategy. Where the source has a probabilistic analysis, `parameters` holds its distributions.

    compare(drug.strategies(drug.base | {"c_drug": 800}))
    psa(wxyz.strategies, sample(wxyz.parameters, n=1000, seed=1))

Results are per person. Prefixes: p_ probability, r_ rate, hr_ hazard ratio, rr_ relative risk,
c_ cost, ic_ one-off cost, u_ utility, du_ loss of utility.
"""

from cstm_teach.cases import (
    aspirin,
    drug,
    healthy_sick_dead,
    sick_sicker,
    sick_sicker_age,
    sick_sicker_tunnel,
    sumatriptan,
    trastuzumab,
    wxyz,
)

__all__ = [
    "aspirin",
    "drug",
    "healthy_sick_dead",
    "sick_sicker",
    "sick_sicker_age",
    "sick_sicker_tunnel",
    "sumatriptan",
    "trastuzumab",
    "wxyz",
]
