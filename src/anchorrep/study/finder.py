"""Find the shared genes by whatever a user calls them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from anchorrep.study.gene_ids import Aliases, parts
from anchorrep.study.ids import Spelling, key
from anchorrep.study.tissue import TissueInfo


class GeneFinder:
    """Finds genes by a name from a user's file or config.

    It tries the ID, then the symbol, and then any other ID that a tissue or the annotation has for a gene.
    `symbols` lists all the symbols that the tissues give these genes.
    """

    def __init__(self, genes: Sequence[str], infos: Iterable[TissueInfo]) -> None:
        self._genes = genes
        # Each entry is a name, and the place of its gene in `genes`.
        ids = [(gene, i) for i, gene in enumerate(genes)]
        symbols: set[tuple[str, int]] = set()
        other_names: set[tuple[str, int]] = set()
        for info in infos:
            for i, column in enumerate(info.places(genes).tolist()):
                if column < 0:
                    continue
                if info.symbols[column]:
                    symbols.add((info.symbols[column], i))
                other_names.add((info.genes[column], i))
                other_names.update((name, i) for name in info.other_names(column))
        self.symbols = sorted({symbol for symbol, _ in symbols})
        # In the order of trying: a name's exact spelling comes before its key.
        self._indexes: list[tuple[Spelling, dict[str, set[int]]]] = []
        for names in (ids, symbols):
            for spell in (str, key):
                places = defaultdict(set)
                for name, i in names:
                    places[spell(name)].add(i)
                self._indexes.append((spell, places))
        self._aliases = Aliases(genes, other_names)

    def find(self, name: str) -> list[int]:
        """The places of all the genes that have this name. A gene on both X and Y is found on X alone."""
        found = self._find_all(name)
        not_on_y = [i for i in found if not parts(self._genes[i]).ensembl.endswith("_PAR_Y")]
        return not_on_y or found

    def _find_all(self, name: str) -> list[int]:
        for spell, places in self._indexes:
            if spell(name) in places:
                return sorted(places[spell(name)])
        return self._aliases.find(name.strip())
