"""Hands every number of a type to Fortran and back: exchange.py TYPE PROGRAM."""

import subprocess
import sys
from pathlib import Path

import ml_dtypes
import numpy as np

DTYPES: dict[str, np.dtype[np.generic]] = {
    "fp16": np.dtype(np.float16),
    "bf16": np.dtype(ml_dtypes.bfloat16),
    "fp8_e4m3": np.dtype(ml_dtypes.float8_e4m3fn),
    "fp8_e5m2": np.dtype(ml_dtypes.float8_e5m2),
}


def exchange(dtype: np.dtype[np.generic], program: str) -> int:
    """Counts the bit patterns that have the same value on both sides."""
    patterns = np.arange(256**dtype.itemsize, dtype=f"u{dtype.itemsize}")
    a = patterns.view(dtype).reshape(8, -1)

    # `tofile` would write by rows, whatever the order of the array.
    header = np.array(a.shape, np.int32).tobytes()
    Path("from_numpy.bin").write_bytes(header + a.tobytes(order="F"))
    subprocess.run([program], check=True)
    with Path("from_fortran.bin").open("rb") as file:
        values = np.fromfile(file, np.float64, a.size).reshape(a.shape, order="F")
        transposed = np.fromfile(file, dtype, a.size).reshape(a.T.shape, order="F")

    with np.errstate(invalid="ignore"):
        expected = a.astype(np.float64)
    same_bits = transposed.T.view(patterns.dtype) == a.view(patterns.dtype)
    same_values = values.view(np.uint64) == expected.view(np.uint64)
    # A NaN need not keep its sign or payload.
    both_nan = np.isnan(values) & np.isnan(transposed.T)
    agrees = np.where(np.isnan(expected), both_nan, same_bits & same_values)
    return int(agrees.sum())


if __name__ == "__main__":
    name, program = sys.argv[1:]
    agreeing, total = exchange(DTYPES[name], program), 256 ** DTYPES[name].itemsize
    print(f"{name}: {agreeing} of {total} bit patterns agree")
    sys.exit(agreeing != total)
