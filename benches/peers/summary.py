"""Times ArviZ's summary. Arguments: a file of little-endian doubles, and its variables, chains and draws."""

import sys
import time

import arviz
import numpy


def main() -> None:
    shape = [int(size) for size in sys.argv[2:5]]
    draws = numpy.fromfile(sys.argv[1], dtype="<f8").reshape(shape)
    data = arviz.convert_to_dataset(numpy.ascontiguousarray(draws.transpose(1, 2, 0)))
    print("ready", flush=True)
    for _ in sys.stdin:
        started = time.perf_counter()
        arviz.summary(data)
        print(time.perf_counter() - started, flush=True)


if __name__ == "__main__":
    main()
