"""`python -m mixlens.summary.kernel` compiles everything now, for every later process."""

import sys

from mixlens.readers.parsing import scanner
from mixlens.summary.kernel import cache_folder, prepare

if not cache_folder():
    sys.exit("There is nowhere to keep compiled code. Set NUMBA_CACHE_DIR to a writable folder.")
prepare()
scanner.prepare()
print(f"The compiled kernel is in {cache_folder()}")
