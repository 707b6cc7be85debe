"""lingp on simulators written by others, each beside a yardstick that knows the true equations.

The plants are the work of the makers of pc-gym, Gymnasium (the Farama Foundation), TCLab, do-mpc and
building-energy-storage-simulation. The yardsticks that optimise use do-mpc with CasADi and Ipopt, or HiGHS in SciPy.
"""

import os
import warnings

# Before NumPy loads: the yardsticks get one thread, as lingp has, and do-mpc must open no window.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")
warnings.filterwarnings("ignore")
