"""Vector instructions for the kernels. Only this package uses LLVM and numba's internals.

The kernels run many short loops, on which automatic vectorisation spends most of its time in set-up and
remainders. Explicit vectors of `LANES` doubles, which LLVM maps to whatever registers the CPU has, also fix
the order of each sum, so results do not depend on alignment or batch. Offsets count as if arrays were flat.

`jit` has the decorators that compile a kernel, `doubles` and `integers` the instructions, and `emit` what
those two have in common.

An instruction is a numba intrinsic. numba calls it while compiling, with the *types* of its arguments. It
returns its signature, and a function `generate` that writes LLVM's code for the *values* of the arguments.
A kernel leaves out the first argument, `typing`.
"""
