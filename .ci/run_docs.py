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

ROOT = Path(__file__).resolve().parents[1]


def merged(entries, more):
    if not (isinstance(entries, dict) and isinstance(more, dict)):
        return more
    return entries | {key: merged(entries.get(key), own) for key, own in more.items()}


def add_to(model, block):
    model.write_text(as_yaml(merged(parse_yaml(model.read_text()), parse_yaml(block))))
    bnrel.Model.read(model)


def run_page(page, folder):
    shutil.copy(ROOT / "networks/volturnus.dat", folder)
    program = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if named := re.fullmatch(r"# (\w+\.\w+)\n(.*)", block, re.DOTALL):
            Path(folder, named[1]).write_text(named[2])
        elif added := re.match(r"# added to (\S+)\n", block):
            add_to(Path(folder, added[1]), block)
        elif language == "console":
            subprocess.run(["bash", "-ec", block], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        elif language == "python":
            program += block
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def run(path):
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix == ".md":
            run_page(path, folder)
        else:
            nbclient.execute(nbformat.read(path, 4), cwd=folder, timeout=900)
    print(f"ran {path.relative_to(ROOT)} in {time.perf_counter() - start:.0f} s", flush=True)


if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    paths = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("notebooks/*.ipynb"))]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, [ROOT / name for name in sys.argv[1:]] or paths))
