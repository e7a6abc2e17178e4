import os

# Test processes run side by side, where the idle threads of BLAS and OpenMP would only spin.
for name in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS":
    os.environ.setdefault(name, "1")
