"""The kernel as machine code: compiled once by Numba in a process of its own, cached, and loaded by llvmlite.

So a process that searches never imports Numba or NumPy, and none has to wait for the compiler.
"""
