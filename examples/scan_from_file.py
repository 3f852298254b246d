"""Reconstructs the middle slice of any file that the program reads.

Usage: scan_from_file.py SCAN IMAGE.npy
"""

import sys

import numpy as np
import suptomo

print(suptomo.read_scan(sys.argv[1]))
result = suptomo.reconstruct(sys.argv[1])
print(result, *result.notes, sep="\n")
np.save(sys.argv[2], result.image)
sys.exit(0 if result.summary.succeeded else 3)
