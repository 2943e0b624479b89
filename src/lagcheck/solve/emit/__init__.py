"""From a model's expressions to machine code, through LLVM.

numba needs seconds for a model, and its time grows faster than the model does. Straight-line
arithmetic has no use for its type inference, so a model's code goes to llvmlite directly.
"""
