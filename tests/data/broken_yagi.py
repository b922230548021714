"""Writes the example broken-yagi: python tests/data/broken_yagi.py resources/broken-yagi.csv. It needs nec2c.

It is the example yagi with half of its second director gone, as a range with 35 dB of SNR would measure it.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

BROKEN_WIRE, SNR_DB = 4, 35


def main(path):
    cards = (Path(__file__).parents[2] / "resources" / "yagi.nec").read_text().splitlines()
    place = next(n for n, card in enumerate(cards) if card.startswith(f"GW {BROKEN_WIRE} "))
    start, end = np.array(cards[place].split()[3:9], float).reshape(2, 3)
    cards[place] = f"GW {BROKEN_WIRE} 11 {' '.join(f'{at:.5f}' for at in (*start, *(start + end) / 2))} 0.002"
    deck = re.sub(r"FR .*\nRP .*", "FR 0 1 0 0 300 0\nRP 0 18 36 1000 5 0 10 10", "\n".join(cards))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.nec").write_text(deck + "\n")
        subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=folder, check=True)
        table = Path(folder, "a.out").read_text().split("RADIATION PATTERNS")[1].splitlines()
    rows = np.array([(*words[:2], *words[-4:]) for words in map(str.split, table[5 : 5 + 18 * 36])], float)
    parts = np.ascontiguousarray(rows[:, 2::2] * np.exp(1j * np.radians(rows[:, 3::2]))).view(float)
    parts += np.random.default_rng(0).normal(size=parts.shape) * np.sqrt(np.mean(parts**2)) * 10 ** (-SNR_DB / 20)
    lines = [
        "# A simulated measurement of the example yagi, as it was built",
        "# convention: exp(+jwt)",
        "frequency [MHz],theta [deg],phi [deg],Re(rEtheta) [V],Im(rEtheta) [V],Re(rEphi) [V],Im(rEphi) [V]",
        *(",".join(f"{number:.5g}" for number in (300, *row)) for row in np.hstack([rows[:, :2], parts])),
    ]
    Path(path).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
