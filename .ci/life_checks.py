"""Copy the acceptance checks to a folder, with one slip in the group ``life`` put right: SOURCE FOLDER.

"crack, nothing found, asked later" gives the evidence of "crack found, asked later" and wants another answer, so no
program can pass both. Here it gets the evidence of "crack, nothing found", whose answer it wants.
"""

import json
import sys
from pathlib import Path

source, folder = (Path(argument).resolve() for argument in sys.argv[1:])
checks = json.loads((source / "checks.json").read_text())
for check in checks:
    if check["name"] == "crack, nothing found, asked later":
        check["later"] = [text.replace("= found", "= nothing") for text in check["later"]]
(folder / "checks.json").write_text(json.dumps(checks))
(folder / "models").symlink_to(source / "models")
