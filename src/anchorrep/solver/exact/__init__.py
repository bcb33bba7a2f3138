"""Find where each coefficient is nearest to zero over a whole range of γ, between the fitted points too.

The path b(γ) is smooth but for its *kinks*, where a gene joins or leaves. Only the *survivors* can score: the
genes that have one sign at all the range's points. But any gene's kink bends their paths, so we follow the
whole solution and visit every kink, starting afresh at some of the fitted points, the *stations*.

    search      finds a target's survivors, and calls the rest, which is compiled
    follow      crosses the intervals between the stations, piece by piece, and keeps the survivors' dips
    model       chooses the genes that may matter in an interval, and `pool` holds their products
    piece       solves a stretch of γ that is short enough for a power series, on those genes
    kinks       its inner loop, which goes from kink to kink
    checks      verifies a piece among its own genes, and `outsiders` against all others

Each piece is held to the KKT conditions at its kinks. So the guesses about which genes matter, and how long a
piece may be, set the speed only. Genes are scaled to unit length throughout, as in `kernels.state`.
"""
