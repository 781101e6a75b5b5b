"""Run the manual's examples, page by page, and the notebooks, in a scratch folder.

A yaml or text block that starts with ``# name`` is written to that file. One that starts with
``# added to name`` is merged into that model, which must then still be read. Python and console blocks are run.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbclient
import nbformat

import bnrel
from bnrel.readers.yaml import as_yaml, parse_yaml

SCRIPT = Path(__file__).resolve()
ROOT = SCRIPT.parents[1]


def merged(entries, more):
    if not (isinstance(entries, dict) and isinstance(more, dict)):
        return more
    return entries | {key: merged(entries.get(key), own) for key, own in more.items()}


def add_to(model, block):
    model.write_text(as_yaml(merged(parse_yaml(model.read_text()), parse_yaml(block))))
    bnrel.Model.read(model)


def run_page(page):
    """In the current folder, and in the order in which a reader meets its blocks."""
    shutil.copy(ROOT / "networks/volturnus.dat", ".")
    names = {"__name__": "__main__"}
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if named := re.fullmatch(r"# (\w+\.\w+)\n(.*)", block, re.DOTALL):
            Path(named[1]).write_text(named[2])
        elif added := re.match(r"# added to (\S+)\n", block):
            add_to(Path(added[1]), block)
        elif language == "console":
            subprocess.run(["bash", "-ec", block], check=True)
        elif language == "python":
            exec(block, names)


def run(path):
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix == ".md":
            subprocess.run([sys.executable, SCRIPT, "--here", path], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        else:
            nbclient.execute(nbformat.read(path, 4), cwd=folder, timeout=900)
    print(f"ran {path.relative_to(ROOT)} in {time.perf_counter() - start:.0f} s", flush=True)


def main(names):
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    paths = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("notebooks/*.ipynb"))]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, [ROOT / name for name in names] or paths))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        run_page(Path(sys.argv[2]))
    else:
        main(sys.argv[1:])
