import pytest

from anchorrep.evidence.tissue import whiten_tissue
from anchorrep.network.find import find_network


@pytest.fixture(scope="session")
def network_of():
    def network_of(tissues, shared, fdr=0.05, shrinkage=0.5, **options):
        white = [whiten_tissue(tissue, shared, shrinkage, seed=1) for tissue in tissues]
        return find_network(white, shared, fdr, **options)

    return network_of
