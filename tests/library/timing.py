"""Processor time of a likelihood with its gradient, from C and from Python.

The first argument is the C program, and the others are a model's flags.
"""

import subprocess
import sys
import time

import numpy as np

import permscope

model = permscope.Model(*sys.argv[2:])
field = np.zeros(model.shape)
calls = 1 + 200_000 // field.size
in_c, in_python = [], []
for _ in range(5):
    command = [sys.argv[1], str(calls), *sys.argv[2:]]
    in_c.append(float(subprocess.check_output(command)))
    start = time.process_time()
    for _ in range(calls):
        model.log_likelihood_and_gradient(field)
    in_python.append((time.process_time() - start) / calls)

c, python = 1e3 * min(in_c), 1e3 * min(in_python)
cells = "{}x{}".format(*model.shape)
print(f"| {cells} | {c:.3f} ms | {python:.3f} ms | {python / c:.2f} |")
