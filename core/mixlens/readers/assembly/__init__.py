"""From what a reader found to a Fit, by rules that every format shares."""
