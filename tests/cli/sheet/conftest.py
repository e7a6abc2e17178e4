from pathlib import Path

import pytest

from acro_asktell import ACRO, Categorical, Float

SPACE = {"time": Float(5, 120), "catalyst": Categorical(["Pd", "Ni"])}


class Lab:
    """A campaign in run.acro, and the sheets that are told to it."""

    def __init__(self, acro):
        self._acro = acro
        self.start()

    def start(self, space=SPACE, asked=0, **options):
        optimizer = ACRO(space, seed=0, **(options or {"maximize": True}))
        candidates = [optimizer.ask() for _ in range(asked)]
        optimizer.save("run.acro")
        return candidates

    def tell(self, sheet, *options, command="tell"):
        Path("sheet.csv").write_text(sheet, "utf-8")
        return self._acro(f"{command} run.acro --csv sheet.csv", *options)

    def refuses(self, sheet, *options):
        Path("sheet.csv").write_text(sheet, "utf-8")
        return self._acro.refuses("tell run.acro --csv sheet.csv", *options)

    @property
    def optimizer(self):
        return ACRO.load("run.acro")

    @property
    def rows(self):
        return [(*r.params.values(), *r.values.values()) for r in self.optimizer.history]


@pytest.fixture
def lab(acro):
    return Lab(acro)
