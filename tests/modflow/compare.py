"""Loads a simulation with FloPy, and sets MODFLOW's heads beside our table.

Usage: compare.py FOLDER TABLE. Prints each well's largest difference, as a
share of its largest drawdown, and fails above 5 %.
"""

import csv
import sys

import flopy
import numpy as np

folder, table = sys.argv[1:]
model = flopy.mf6.MFSimulation.load(sim_ws=folder, verbosity_level=0)
print("cells:", model.get_model().modelgrid.shape)
with open(f"{folder}/heads.csv") as file:
    names = [name.upper() for name in file.readline().strip().split(",")]
    heads = np.loadtxt(file, delimiter=",", ndmin=2)
with open(table) as file:
    rows = [
        {name.split()[0]: cell for name, cell in row.items()}
        for row in csv.DictReader(file)
    ]

worst = []
for well in sorted({row["well"] for row in rows}):
    own = [row for row in rows if row["well"] == well]
    times = [float(row.get("time", 1)) for row in own]
    ours = np.array([float(row["drawdown"]) for row in own])
    column = heads[:, names.index(well.upper())]
    theirs = -np.interp(times, heads[:, 0], column)
    worst.append(np.abs(theirs - ours).max() / np.abs(ours).max())
    print(f"{well}: {100 * worst[-1]:.1f} % of {np.abs(ours).max():.3g} m")
sys.exit(0 if max(worst) < 0.05 else 1)
