"""Mortality by age, read from a life table as a statistics office or a spreadsheet saved it.

`layout` finds every figure in the file and what its headings say about it, using the vocabulary
in `words`. `reading` narrows those to one series, and `bands` turns that into a `LifeTable`.
"""

from cstm_teach.evidence.life_table.reading import read_life_table
from cstm_teach.evidence.life_table.table import LifeTable

__all__ = ["LifeTable", "read_life_table"]
