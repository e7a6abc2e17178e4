"""The columns of a campaign's sheets."""

from __future__ import annotations

from decimal import Decimal
from functools import cached_property

from acro_asktell.cli.sheet.words import Vocabulary, as_heading, as_number, labels, protect
from acro_asktell.optimizer import ACRO
from acro_asktell.space import Categorical, Space

ID, VALUE, STATUS, REACTION, CONSTRAINT = "id", "value", "status", "reaction", "constraint"


class Layout:
    """Headings and labels. Parameters are known by their position in the space."""

    def __init__(self, optimizer: ACRO) -> None:
        self.space = space = Space(optimizer.space)
        self.headings = labels([self._parameter_heading(name) for name in space.names])
        self._taken = {as_heading(heading) for heading in self.headings}
        self.labels = {
            position: labels(parameter.choices)
            for position, parameter in enumerate(space.parameters.values())
            if isinstance(parameter, Categorical)
        }

    def _parameter_heading(self, name: str) -> str:
        heading = name
        if as_heading(protect(name)) in (ID, VALUE):
            while heading in self.space.parameters:
                heading = "params." + heading
        return heading

    def own(self, heading: str) -> str:
        """The heading of a column that describes a result. It gives way to a parameter's."""
        while as_heading(heading) in self._taken:
            heading = "acro." + heading
        return heading

    def number(self, position: int, shown: Decimal) -> float:
        """An int where the parameter is one, as a float would lose a long one's last digits."""
        whole = self.space.axes[position].integer and shown == int(shown)
        return int(shown) if whole else float(shown)

    @cached_property
    def choices(self) -> dict[int, Vocabulary]:
        return {position: Vocabulary(words, as_number) for position, words in self.labels.items()}

    @cached_property
    def accented(self) -> set[str]:
        """The words by which a code page can be recognised."""
        words = [*self.headings, *(word for words in self.labels.values() for word in words)]
        return {word.removeprefix("'") for word in words if not word.isascii()}
