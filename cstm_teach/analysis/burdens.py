"""Effects of which less is better, such as DALYs or deaths.

Every decision rule seeks more effect for less cost. A burden fits them once its sign is turned:
the difference between two strategies is then the amount averted.
"""

import re
from typing import Any

import numpy as np

from cstm_teach.engine.doubts import plain_name
from cstm_teach.engine.faults import warn

_BURDEN = re.compile(
    r"\b(dalys?|ylls?|ylds?|disability adjusted|deaths?|dead|died|mortality|fatalit(y|ies)|burden"
    r"|lost|loss(es)?|disutilit(y|ies)|cases|infections?|admissions?|hospitali[sz]ations?"
    r"|relapses?|recurrences?|complications?|strokes?|fractures?|adverse events?)\b"
)
# Words that make a good thing of a bad one: "deaths averted", "cases detected", "weight loss".
_BENEFIT = re.compile(
    r"avert|avoid|prevent|saved|gain|free|reduc|fewer|detect|found|diagnos|identif|treated|cured"
    r"|weight|\b(no|not|without|to|until|before|kg)\b"
)
MARK_IT = "Write Reward(..., lower_is_better=True)."


def benefit_sign(name: Any, totals: Any, is_marked: bool, advice: str = MARK_IT) -> int:
    """-1 for a burden and 1 for a benefit, with a warning if a burden seems to be unmarked."""
    if is_marked:
        return -1
    words = plain_name(name)
    sounds_bad = _BURDEN.search(words) and not _BENEFIT.search(words)
    was_marked = getattr(totals, "attrs", {}).get("lower_is_better")  # taken out of a PSA's result
    if (sounds_bad or was_marked) and np.mean(np.asarray(totals, dtype=float)) > 0:
        warn(
            f"The effect {name!r} seems to be a burden, but more of it is being counted as "
            f"better. {advice} If more really is better, give it another name."
        )
    return 1


def averted_unit(name: Any) -> str:
    """The unit of a burden's effect, for a label: "DALY averted" from "dalys"."""
    words = plain_name(name).removesuffix(" averted").removesuffix("s") or "unit"
    return f"{words.upper() if words in ('daly', 'yll', 'yld') else words} averted"
