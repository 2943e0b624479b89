"""With JiTCDDE, what `lagcheck simulate zhang2012 --until UNTIL --json` does."""

import json
import sys

import numpy as np

from benchmarks.equations import GESTATION
from benchmarks.peer import Peer

if __name__ == "__main__":
    times = np.linspace(0, float(sys.argv[1]), 1001)
    states = Peer(GESTATION).adaptive(times, rtol=1e-8, atol=1e-12)
    print(json.dumps({"t": times.tolist(), "states": states.T.tolist()}))
