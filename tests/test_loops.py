import subprocess
import sys


def test_limit_states_need_no_numba():
    code = """
import sys, bnrel
variables = {"x": {"dist": "normal", "mean": 3, "std": 1}}
bnrel.compile(bnrel.Model(variables=variables, limit_states={"g": "x"})).failure()
print("bnrel.loops" in sys.modules, "numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]
