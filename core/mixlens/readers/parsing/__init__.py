"""From bytes to lines, cells and tables."""
