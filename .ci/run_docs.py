"""Run the manual's examples, page by page, and the notebooks, in a scratch folder.

A yaml or text block that starts with ``# name`` is written to that file. Python and console blocks are run.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbclient
import nbformat

ROOT = Path(__file__).resolve().parents[1]


def run_page(page, folder):
    shutil.copy(ROOT / "networks/volturnus.dat", folder)
    program = ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if named := re.fullmatch(r"# (\w+\.\w+)\n(.*)", block, re.DOTALL):
            Path(folder, named[1]).write_text(named[2])
        elif language == "console":
            subprocess.run(["bash", "-ec", block], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        elif language == "python":
            program += block
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def run(path):
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix == ".md":
            run_page(path, folder)
        else:
            nbclient.execute(nbformat.read(path, 4), cwd=folder, timeout=900)
    print("ran", path.relative_to(ROOT), flush=True)


if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    paths = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("notebooks/*.ipynb"))]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, [ROOT / name for name in sys.argv[1:]] or paths))
