"""A file for each plot. Each turns numbers from the core into the columns of a `Chart`.

One Bokeh figure (`figure.py`) can draw any chart. The browser builds it once and is then fed
columns, in the live page and in the offline report alike.
"""
