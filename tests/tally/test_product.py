"""The compiled product against SciPy's."""

import numpy as np
from scipy import sparse

from anchorrep.tally.product import compile_product


def test_rows_of_every_length():
    rng = np.random.default_rng(0)
    left = np.tril(rng.normal(size=(14, 20)), -1)  # row i has i entries
    left = sparse.csr_array(rng.permutation(left, axis=1).astype(np.float32))
    right = rng.normal(size=(20, 37)).astype(np.float32)
    found = compile_product()(left, right)
    assert found.dtype == np.float32
    # The same to the bit, except where SciPy was built to fuse a multiplication with its addition.
    np.testing.assert_allclose(found, left @ right, rtol=0, atol=1e-5)
