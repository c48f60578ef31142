"""Rewrites the README's table with what `make run` prints in a terminal 80 columns wide."""

import os
import re
import subprocess
import sys
from pathlib import Path

README = Path(__file__).parent.parent / "README.md"

if __name__ == "__main__":
    printed = subprocess.check_output(
        [sys.executable, "-m", "pmlindley", "compare", "glass_fibres", "--seed", "1"],
        env=os.environ | {"COLUMNS": "80"},
        text=True,
    )
    _title, table, *_notes = printed.split("\n\n")
    before, after = re.split(r"(?ms)^```text\n.*?^```$", README.read_text("utf-8"))
    README.write_text(f"{before}```text\n{table}\n```{after}", encoding="utf-8")
