"""Find the shared genes by whatever a user calls them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from anchorrep.study.gene_ids import Aliases, parts
from anchorrep.study.ids import key
from anchorrep.study.tissue import TissueInfo


class GeneFinder:
    """Tries the ID, then the symbol, and then any other ID that a tissue or the annotation has for a gene."""

    def __init__(self, genes: Sequence[str], infos: Iterable[TissueInfo]) -> None:
        self._genes = genes
        symbols: set[tuple[str, int]] = set()
        others: set[tuple[str, int]] = set()
        for info in infos:
            for i, place in enumerate(info.places(genes).tolist()):
                if place >= 0:
                    symbols.add((info.symbols[place], i))
                    others.update((name, i) for name in [info.genes[place], *info.other_names(place)])
        symbols = {pair for pair in symbols if pair[0]}
        self.symbols = sorted({symbol for symbol, _ in symbols})
        self._tables: list[dict[str, set[int]]] = []
        for names in ([(gene, i) for i, gene in enumerate(genes)], symbols):
            for form in (str, key):
                self._tables.append(defaultdict(set))
                for name, i in names:
                    self._tables[-1][form(name)].add(i)
        self._aliases = Aliases(genes, others)

    def find(self, name: str) -> list[int]:
        """The places of all the genes that have this name."""
        forms = zip(self._tables, (name, key(name)) * 2, strict=True)
        found = next((sorted(table[form]) for table, form in forms if form in table), None)
        found = found or self._aliases.find(name.strip())
        return [i for i in found if not parts(self._genes[i]).ensembl.endswith("_PAR_Y")] or found
