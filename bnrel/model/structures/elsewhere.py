"""``type: elsewhere``: a structure that the user solves in another program, at the cases that bnrel asks for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field

from bnrel.errors import within
from bnrel.model.entries import FileName, Name, varying
from bnrel.model.quantities.terms import Scope
from bnrel.model.structures.assembly import Assembly, StructureEntries, all_but_angles
from bnrel.model.structures.response_table import Component, strengths_of
from bnrel.model.variables.elsewhere import refuse_to_run
from bnrel.model.variables.reading import Variable, check


@dataclass(frozen=True)
class SolverElsewhere:
    folder: Path
    ductile = False
    respond = refuse_to_run


class ElsewhereEntries(StructureEntries):
    runs: FileName
    components: Annotated[dict[Name, Component], Field(min_length=1)]
    load: dict[Name, Annotated[Variable, varying(None)]] = Field(default_factory=dict)

    def assemble(self, scope: Scope) -> Assembly:
        with within("runs"):
            folder = scope.files.place(self.runs)
        units = {name: unit for name, load in self.load.items() if (unit := check(load, scope))}
        return Assembly(
            solver=SolverElsewhere(folder),
            components=tuple(self.components),
            modes=1,
            strengths=strengths_of(self.components),
            loads=self.load,
            load_units=units,
            growing=all_but_angles(self.load, units),
            is_users=True,
        )
