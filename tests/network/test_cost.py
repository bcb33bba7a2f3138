from anchorrep.config import parse_config
from anchorrep.network.cost import total_cost


def test_the_estimate_holds_every_pair_at_a_rate_of_one():
    n_genes, samples = 10_000, [100, 100]
    usual, everything = (
        total_cost(parse_config({"network": {"fdr": f}}), samples, n_genes) for f in (0.05, 1)
    )
    bytes_of_a_pair = 2 * 8 + 5 * 8  # its genes, and z, p, both rates and rho
    assert usual[1] < 2000
    assert everything[1] * 1e6 > bytes_of_a_pair * n_genes**2 / 2
    assert everything[0] > 5 * usual[0]
