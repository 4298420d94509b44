"""Fig. 6's membrane in Smoldyn, at q = 1/2. Run by another Python; prints JSON.

Space is continuous here, its outer edge reflects, and molecules do not exclude each other, so the
model is similar to the lattice but not the same.
A step moves a molecule one lattice spacing. Pairs within one spacing
react at the rate that gives the lattice's well-mixed constant, and a barrier's permeability is
D p_hop over that spacing.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIFETIMES, WARM_UP, D, STEP = 120, 10, 2000, 1 / 8000

WALLS = "\n".join(f"panel rect +0 {x} -1 72\npanel rect +1 -1 {x} 72" for x in range(10, 70, 10))
MODEL = f"""
dim 2
random_seed 1
boundaries 0 0 70
boundaries 1 0 70
species X Xs Y Ys
difc all {D}
time_start 0
time_stop {LIFETIMES}
time_step {STEP}
start_surface edge
action all both reflect
panel rect +0 0 0 70
panel rect -0 70 0 70
panel rect +1 0 0 70
panel rect -1 0 70 70
end_surface
start_surface walls
rate all fsoln bsoln {D * 0.001}
rate all bsoln fsoln {D * 0.001}
{WALLS}
end_surface
reaction on X -> Xs 1
reaction off Xs -> X 1
reaction relax Ys -> Y 1
reaction signal Xs + Y -> Xs + Ys
binding_radius signal 1
reaction_probability signal {1 - math.exp(-D / math.pi * STEP)}
mol 49 X u u
mol 49 Y u u
output_files counts.txt
cmd n 400 molcount counts.txt
end_file
"""

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "model.txt").write_text(MODEL)
    run = "import smoldyn; s = smoldyn.Simulation.fromFile('model.txt', 'qwt'); {}"
    seconds = []
    for action in ("pass", "s.runSim()"):  # The first call times the start-up, to leave it out.
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", run.format(action)], cwd=folder, check=True, capture_output=True
        )
        seconds.append(time.perf_counter() - started)
    rows = [line.split() for line in Path(folder, "counts.txt").read_text().splitlines()]
active = [int(row[4]) for row in rows if float(row[0]) > WARM_UP]
print(
    json.dumps({"speed": LIFETIMES / (seconds[1] - seconds[0]), "mean": sum(active) / len(active)})
)
