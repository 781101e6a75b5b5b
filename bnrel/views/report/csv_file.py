"""Every posterior, for a spreadsheet."""

import csv
import io

from bnrel.inference.posterior import Posterior
from bnrel.inference.questions.marginals import state_probabilities

FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet would run a cell that starts so


def posteriors_csv(posterior: Posterior) -> bytes:
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["node", "state", "probability"])
    for name in posterior.compiled.nodes:
        for state, probability in state_probabilities(posterior, name).items():
            writer.writerow([_as_text(name), _as_text(state), probability])
    return table.getvalue().encode("utf-8-sig")


def _as_text(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(FORMULA_STARTS) else cell
