"""Mortality by age, read from a life table as a statistics office or a spreadsheet saved it.

`reading` shows the steps. `sources` gives the cells, `blocks` and `age_column` find the tables
in them, and `layout` finds what the headings say of each figure, by the vocabulary in `words`.
`choosing` narrows those to one series, `bands` and `scale` turn it into rates, and `plausibility`
checks them.
"""

from cstm_teach.evidence.life_table.reading import read_life_table
from cstm_teach.evidence.life_table.table import LifeTable

__all__ = ["LifeTable", "read_life_table"]
