"""The inner loop, in the subset of Python that `native/compiler.py` turns into machine code.

It knows 64-bit integers and the records of `records.py`, and nothing of schools. It allocates nothing, raises
nothing and checks no index: `packing.py` sizes every table.
"""
