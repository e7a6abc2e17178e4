"""The columns of a campaign's sheets."""

from __future__ import annotations

from decimal import Decimal
from functools import cached_property

from acro_asktell.cli import units
from acro_asktell.cli.notes import recall
from acro_asktell.cli.numerals import POINT, readings
from acro_asktell.cli.sheet.words import (
    Vocabulary,
    as_heading,
    as_number,
    as_word,
    protect,
    spellings,
    write_text,
)
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.space import Categorical

ID, VALUE, STATUS, REACTION, CONSTRAINT = "id", "value", "status", "reaction", "constraint"
ERROR, LABEL, FRONT, STEP = "standard error", "label", "front", "last step"
COST, REASON, ASKED, TOLD = "cost", "reason", "asked at", "told at"
METRICS, DROPPED = "metrics.", "dropped."  # and the name
OUTSIDE = "outside"

Column = int | str  # a parameter's position, or one of the names above, numbered if need be


class Schema:
    """Headings, the spellings of choices, and units.

    In a workbook, a cell's type keeps text from being computed, so its text is `verbatim`.
    """

    def __init__(self, optimizer: ACRO, verbatim: bool = False) -> None:
        campaign = campaign_of(optimizer)
        self.space, self.objectives = campaign.space, campaign.objectives.names
        self.verbatim, space = verbatim, self.space
        self.values = [f"{VALUE} {i + 1}" for i in range(len(self.objectives))]
        self.errors = [f"{ERROR} {i + 1}" for i in range(len(self.objectives))]
        self.spellings = {
            position: spellings(parameter.choices, verbatim)
            for position, parameter in enumerate(space.parameters.values())
            if isinstance(parameter, Categorical)
        }
        self.names: dict[Column, str] = dict(enumerate(space.names))  # for messages
        self.names.update(zip(self.values, self.objectives, strict=True))
        self._name_columns()
        self._recall_units(optimizer)
        remembered = recall(optimizer, "headings")
        self.remembered = {
            column: remembered[name]
            for column, name in zip(self.values, self.objectives, strict=True)
            if name in remembered
        }
        self.budgeted = optimizer.cost_budget is not None
        self.cost_unit = recall(optimizer, "cost unit").get(COST, "")

    def _name_columns(self) -> None:
        """A parameter's heading gives way to id and value, and any other to a parameter's."""
        headings = spellings(list(map(self._parameter_heading, self.space.names)), self.verbatim)
        self.headings: dict[Column, str] = {ID: ID, **dict(enumerate(headings))}
        self._taken = {as_heading(heading) for heading in self.headings.values()}
        named = spellings(self.objectives, self.verbatim)
        self.headings.update(zip(self.values, map(self._free, named), strict=True))
        self._taken = {as_heading(heading) for heading in self.headings.values()}
        for column, name in zip(self.errors, named, strict=True):
            self.names[column] = f"{name} {ERROR}" if len(named) > 1 else ERROR
            self.headings[column] = self._free(self.names[column])

    def _parameter_heading(self, name: str) -> str:
        heading = name
        if as_heading(protect(name)) in (ID, VALUE):
            while heading in self.space.parameters:
                heading = "params." + heading
        return heading

    def _free(self, heading: str) -> str:
        while as_heading(heading) in self._taken:
            heading = "acro." + heading
        return heading

    def _recall_units(self, optimizer: ACRO) -> None:
        parameters = recall(optimizer, "parameter units") | recall(optimizer, "stated units")
        objectives = recall(optimizer, "objective units")
        self.units: dict[Column, str] = {}  # of each column that holds numbers; blank if unknown
        for column in [*range(self.space.size), *self.values]:
            if isinstance(column, str) or self.bounds(column):
                name = self.names[column]
                in_name = ", ".join(filter(units.is_common, units.split_heading(name)[1]))
                known = objectives if isinstance(column, str) else parameters
                self.units[column] = known.get(name, in_name)

    def heading(self, column: Column) -> str:
        if column in (COST, REASON, ASKED, TOLD):
            return self._record_headings[column]
        if isinstance(column, str) and column.startswith((METRICS, DROPPED)):
            return write_text(self._free(column), self.verbatim)
        return self.headings.get(column) or self._free(str(column))

    @cached_property
    def _record_headings(self) -> dict[Column, str]:
        """They also give way to a name such as `cost (USD)`, which a bare `cost` stands for."""
        others = [*self.headings.values(), *self.remembered.values()]
        stems = {as_heading(units.split_heading(heading)[0]) for heading in others}
        headings: dict[Column, str] = {}
        for column in COST, REASON, ASKED, TOLD:
            headings[column] = column
            while as_heading(headings[column]) in stems:
                headings[column] = "acro." + headings[column]
        return headings

    def heading_with_unit(self, column: Column) -> str:
        """As it is written, so that whoever fills the sheet in sees the unit."""
        heading = self.heading(column)
        measured = dict(zip(self.errors, self.values, strict=True)).get(str(column), column)
        unit = self.cost_unit if column == COST else self.units.get(measured, "")
        if not unit or not units.fits_heading(unit):
            return heading
        if isinstance(column, str) and (remembered := self.remembered.get(column)):
            stem, tags = units.split_heading(remembered)
            if as_heading(stem) == as_heading(heading):  # value (mean) rules out a bare value (%)
                heading += "".join(f" ({self._guarded(tag)})" for tag in tags)
        if any(units.same(tag, unit) for tag in units.split_heading(heading)[1]):
            return heading
        longer = f"{heading} ({self._guarded(unit)})"
        return heading if as_heading(longer) in self._taken else longer

    def _guarded(self, text: str) -> str:
        return text if self.verbatim else protect(text)

    def name(self, column: Column) -> str:
        return self.names.get(column, str(column))

    def bounds(self, position: int) -> tuple[float, float] | None:
        """None for a choice among things other than numbers."""
        if position not in self.spellings:
            return self.space.axes[position].low, self.space.axes[position].high
        found = [readings(word).get(POINT) for word in self.spellings[position]]
        numbers = [float(number) for number in found if number is not None]
        return (min(numbers), max(numbers)) if len(numbers) == len(found) else None

    def number(self, position: int, shown: Decimal) -> float:
        """An int where the parameter is one, as a float would lose a long one's last digits."""
        whole = self.space.axes[position].integer and shown == int(shown)
        return int(shown) if whole else float(shown)

    @cached_property
    def choices(self) -> dict[int, Vocabulary]:
        return {p: Vocabulary(words, as_number, as_word) for p, words in self.spellings.items()}

    @cached_property
    def accented(self) -> set[str]:
        """The words by which a code page can be recognised."""
        words = [*self.headings.values(), *self.remembered.values(), *self.units.values()]
        words += [word for choices in self.spellings.values() for word in choices]
        return {word.removeprefix("'") for word in words if not word.isascii()}
