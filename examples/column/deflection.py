"""Takes the deflection of an eccentric column to Fortran and MATLAB, and plots it.

Run it in the folder where the files should go. Then:

    gfortran deflection.f90 path/to/table.f90 -o table && ./table
    octave --eval "deflection(0.8:0.1:1.2, 0.01)"
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import derive

column = derive.load("column")
exact, cubic = column["exact"], column["cubic"]
symbols = {symbol.name: symbol for symbol in exact.rhs.free_symbols}
args = [symbols["m"], symbols["Theta"]]  # the load over Euler's, and the eccentricity over the length

# The exact deflection is the root of an equation in elliptic integrals; each file brings both with it.
for language, file in (("fortran", "deflection.f90"), ("matlab", "deflection.m")):
    Path(file).write_text(derive.code(exact, args, language=language, name="deflection"), encoding="utf-8")

both = derive.compile([exact, cubic], args)
load = np.linspace(0.5, 1.2, 200)
figure = Figure(layout="constrained")
axes = figure.subplots()
for eccentricity in (0.001, 0.01, 0.05):
    by_root, by_cubic = both(load, eccentricity)
    (curve,) = axes.plot(by_root, load, label=f"Θ = {eccentricity}")
    axes.plot(by_cubic, load, "--", color=curve.get_color())
axes.set(xlabel="deflection δ/l", ylabel="load m = P/Pₖ", title="Exact (solid) and by the cubic (dashed)")
axes.legend()
figure.savefig("deflection.png", dpi=150)
print("wrote deflection.f90, deflection.m and deflection.png")
