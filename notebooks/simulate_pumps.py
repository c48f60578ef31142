"""Writes pumps.csv, the second tutorial's simulated fleet, as a spreadsheet would export it."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np

FIRST_DAY, LAST_DAY = date(2019, 1, 1), date(2024, 12, 31)
PUMPS, SHAPE, SCALE_IN_DAYS = 400, 2.2, 2400

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    offsets = np.sort(rng.integers((LAST_DAY - FIRST_DAY).days, size=PUMPS))
    lives = np.ceil(SCALE_IN_DAYS * rng.weibull(SHAPE, PUMPS))

    lines = ["Pump register (simulated)", "", "Pump;Installed;Failed on"]
    for number, (offset, life) in enumerate(zip(offsets, lives, strict=True), start=1):
        installed = FIRST_DAY + timedelta(int(offset))
        failed = installed + timedelta(life)
        end = f"{failed:%d.%m.%Y}" if failed <= LAST_DAY else ""
        lines.append(f"P-{number:03};{installed:%d.%m.%Y};{end}")
    Path(__file__).with_name("pumps.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
