"""Settle what the figures are per, and check the rates that result."""

from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table.bands import Bands, TooHigh, from_deaths
from cstm_teach.evidence.life_table.layout import Entry
from cstm_teach.evidence.life_table.plausibility import Doubt, doubts
from cstm_teach.evidence.life_table.words import parse_number

_USUAL = (1, 100, 1000, 10_000, 100_000)


class Figures:
    """A series of rates or probabilities, with the columns beside it that can vouch for it."""

    def __init__(
        self, entries: list[Entry], period: str | None, survivors: list[Entry], ex: list[Entry]
    ) -> None:
        self._entries, self._period, self._beside = entries, period, (survivors, ex)

    def read(self, per: float | None) -> tuple[Bands, str, Doubt | None]:
        """The rates, the scale in words, and any doubt about them. `per` is the caller's."""
        series = self._entries[0].series
        if per is not None:
            scale, reason = per, "as you gave"
        elif series.per or not series.per_in_title:
            scale, reason = series.per or 1, "from the heading" if series.per else "as written"
        else:
            scale, reason = self._from_title(series.per_in_title)
        try:
            bands = from_deaths(self._entries, scale, self._period)
        except TooHigh as error:
            advice = self._advice() or " At no scale do these look like deaths by age."
            raise UserError(f"{error}{advice}") from None
        doubt = doubts(bands, *self._beside)
        if doubt and not self._fits(scale):
            doubt = doubt._replace(message=doubt.message + self._advice())
        if self._entries[0].text.endswith("%"):
            return bands, "per 100, by the % signs", doubt
        return bands, f"per {scale:,.10g}, {reason}", doubt

    def _from_title(self, scale: float) -> tuple[float, str]:
        """A title may be about interest, or the size of the cohort, so the figures decide."""
        scaled, plain = self._fits(scale), self._fits(1)
        if plain and not scaled:
            return 1, f"as written: the title's {scale:,.0f} does not fit the figures"
        if scaled and not plain:
            return scale, "from the title, which the figures bear out"
        if not plain and not self._is_possible(1):
            return scale, "from the title"
        if self._entries[0].text.endswith("%"):
            return 1, ""
        raise UserError(
            f"a title speaks of figures per {scale:,.0f}, and these do not show whether it means "
            f"them. Give per={scale:.0f} if it does, or per=1. The table's source will say which."
        )

    def _is_possible(self, scale: float) -> bool:
        try:
            from_deaths(self._entries, scale, self._period)
        except TooHigh:
            return False
        return True

    def _fits(self, scale: float) -> bool:
        if not self._is_possible(scale):
            return False
        return not doubts(from_deaths(self._entries, scale, self._period), self._beside[0], [])

    def _closes_at_one(self) -> bool:
        """A table that ends with a probability of exactly 1, and has none higher, is unscaled."""
        numbers = [n for entry in self._entries if (n := parse_number(entry.text)) is not None]
        return bool(numbers) and numbers[-1] == max(numbers) == 1 and not self._fits(1)

    def _advice(self) -> str:
        """Only scales that give a believable table are offered."""
        if self._entries[-1].series.kind == "probability" and self._closes_at_one():
            return ""
        fitting = [f"per={scale}" for scale in _USUAL if self._fits(scale)]
        if not fitting:
            return ""
        choice = " or ".join(fitting)
        return f" They would be believable with {choice}: give that if the table's source agrees."
