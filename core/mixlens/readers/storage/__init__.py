"""Where the numbers are kept: in memory, in a temporary file, or in the file they came in."""
