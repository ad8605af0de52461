"""A script that loads a MATLAB file from its input, and writes the variables out as a pickle.

scipy's reader can crash on a damaged file, so it runs in a process of its own. The argument is the
most memory that the file may take, in bytes.
"""

import io
import pickle
import sys
from contextlib import suppress

if __name__ == "__main__":
    import psutil
    from scipy.io import loadmat

    raw = sys.stdin.buffer.read()
    with suppress(AttributeError, OSError, ValueError):  # Not every system can set the limit.
        process = psutil.Process()
        limit = process.memory_info().vms + int(sys.argv[1])
        process.rlimit(psutil.RLIMIT_AS, (limit, limit))
        process.rlimit(psutil.RLIMIT_CORE, (0, 0))
    pickle.dump(loadmat(io.BytesIO(raw)), sys.stdout.buffer, protocol=5)
