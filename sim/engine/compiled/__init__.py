"""All that touches the insides of Numba or LLVM: the rest of the engine is plain Python under these names."""

import numba

if vars(numba.config)["DISABLE_JIT"]:
    raise ImportError(
        "NUMBA_DISABLE_JIT is set, but the fast engine's vector instructions run only when compiled; "
        'unset it, or choose solver.engine = "fipy"'
    )
