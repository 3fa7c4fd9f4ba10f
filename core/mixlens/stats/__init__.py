"""The statistics: a file for each family, each a set of pure functions on (chain, draw).

They are written to be read as definitions. The compiled path in `mixlens.summary` is tested
against them.
"""
