"""The 26 limit states of otbenchmark 0.2.1, most of them from TNO's reliability problem repository.

Several published probabilities are off, so these were computed afresh by ``python -m benchmarks.references``.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """``variables`` are (family, mean, std), or ("uniform", low, high), and are named x1, x2, ..."""

    variables: list[tuple[str, float, float]]
    margin: str
    probability: float

    @property
    def names(self):
        return [f"x{i + 1}" for i in range(len(self.variables))]

    def entries(self):
        keys = {"uniform": ("dist", "low", "high")}
        variables = [dict(zip(keys.get(v[0], ("dist", "mean", "std")), v, strict=True)) for v in self.variables]
        return {"variables": dict(zip(self.names, variables, strict=True)), "limit_states": {"g": self.margin}}


def normal(*moments):
    return [("normal", mean, std) for mean, std in moments]


def lognormal(*moments):
    return [("lognormal", mean, std) for mean, std in moments]


def standard(count):
    return normal(*[(0, 1)] * count)


def total(first, last, power=""):
    return "(" + " + ".join(f"x{i}{power}" for i in range(first, last + 1)) + ")"


PROBLEMS = {
    "R-S": Problem(normal((4, 1), (2, 1)), "x1 - x2", 0.07865),
    "axial beam": Problem(lognormal((300, 30)) + normal((75000, 5000)), "x1 - x2 / (100 * pi)", 0.029198),
    "four branches": Problem(
        standard(2),
        "min(3 + 0.1*(x1 - x2)**2 - (x1 + x2)/sqrt(2), 3 + 0.1*(x1 - x2)**2 + (x1 + x2)/sqrt(2),"
        " x1 - x2 + 7/sqrt(2), x2 - x1 + 7/sqrt(2))",
        0.0022228,
    ),
    "RP8": Problem(lognormal(*[(120, 12)] * 4, (50, 10), (40, 8)), "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6", 0.00078969),
    "RP14": Problem(
        [("uniform", 70, 80), *normal((39, 0.1)), ("gumbel", 1500, 350), *normal((400, 0.1), (250000, 35000))],
        "x1 - 32 / (pi * x2**3) * sqrt(x3**2 * x4**2 / 16 + x5**2)",
        0.00077284,
    ),
    "RP22": Problem(standard(2), "2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2", 0.0042073),
    "RP24": Problem(normal((10, 3), (10, 3)), "2.5 - 0.2357*(x1 - x2) + 0.00463*(x1 + x2 - 20)**4", 0.0028599),
    "RP25": Problem(standard(2), "max(x1**2 - 8*x2 + 16, -16*x1 + x2 + 32)", 4.1481e-05),
    "RP28": Problem(normal((78064, 11710), (0.0104, 0.00156)), "x1*x2 - 146.14", 1.4533e-07),
    "RP31": Problem(standard(2), "2 - x2 + 256*x1**4", 0.0032267),
    "RP33": Problem(standard(3), "min(3*sqrt(3) - x1 - x2 - x3, 3 - x3)", 0.0025756),
    "RP35": Problem(standard(2), "min(2 - x2 + exp(-0.1*x1**2) + (0.2*x1)**4, 4.5 - x1*x2)", 0.0034789),
    "RP38": Problem(
        normal(*[(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)]),
        "15.59e4 - x1*x2**3/(2*x3**3) * (x4**2 - 4*x5*x6*x7**2 + x4*(x6 + 4*x5 + 2*x6*x7))"
        " / (x4*x5*(x4 + x6 + 2*x6*x7))",
        0.0080511,
    ),
    "RP53": Problem(normal((1.5, 1), (2.5, 1)), "sin(5*x1/2) + 2 - (x1**2 + 4)*(x2 - 1)/20", 0.03132),
    "RP54": Problem([("exponential", 1, 1)] * 20, f"{total(1, 20)} - 8.951", 0.0009906),
    "RP55": Problem(
        [("uniform", -1, 1)] * 2,
        "min(0.2 + 0.6*(x1 - x2)**4 - (x1 - x2)/sqrt(2), 0.2 + 0.6*(x1 - x2)**4 + (x1 - x2)/sqrt(2),"
        " x1 - x2 + 5/sqrt(2) - 2.2, x2 - x1 + 5/sqrt(2) - 2.2)",
        0.56001,
    ),
    "RP57": Problem(standard(2), "min(max(3 - x1**2 + x2**3, 2 - x1 - 8*x2), (x1 + 3)**2 + (x2 + 3)**2 - 4)", 0.028235),
    "RP60": Problem(
        lognormal((2200, 220), (2100, 210), (2300, 230), (2000, 200), (1200, 480)),
        "min(x1 - x5, max(min(x2, x3, x4) - x5/2, x4 - x5, min(x2, x3) - x5))",
        0.04484,
    ),
    "RP63": Problem(standard(100), f"0.1*{total(2, 100, '**2')} - 4.5 - x1", 0.00037694),
    "RP75": Problem(standard(2), "3 - x1*x2", 0.0098193),
    "RP77": Problem(normal((10, 0.5), (0, 1), (4, 1)), "where(x3 <= 5, x1 - x2 - x3, x3 - x2)", 2.6914e-07),
    "RP89": Problem(standard(2), "min(8 - x1**2 - x2, 6 - x1/5 - x2)", 0.0054713),
    "RP91": Problem(
        normal((0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)),
        "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2**2 + 0.11*x3**2 + 7/378*x4**2 - x3*x2 - 0.106*x2*x4"
        " - 0.11*x3*x4, 84000*x1/sqrt(x3**2 + x4**2 - x3*x4 + 3*x5**2) - 1, 84000*x1/abs(x4) - 1)",
        0.00070025,
    ),
    "RP107": Problem(standard(10), f"5*sqrt(10) - {total(1, 10)}", 2.8665e-07),
    "RP110": Problem(
        standard(2), "min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))", 3.195e-05
    ),
    "RP111": Problem(standard(2), "12.5 - abs(x1*x2)", 8.0351e-07),
}
