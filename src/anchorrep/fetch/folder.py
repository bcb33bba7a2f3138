"""Whether a download is already there, and how an archive's files join a folder that holds others.

An unpacked archive leaves a mark in its folder. A folder without one may have been filled by hand, and
counts as the download if it has every file that the config wants from it.
"""

import glob
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from anchorrep.config import Config, Download
from anchorrep.helpers.checksums import digest
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.table import read_table

_WILDCARD = "{tissue}"
# Marks are empty hidden folders, so that the folder's files are just those of the archive.
_UNFINISHED = ".unpacking"


def _marks(download: Download) -> list[str]:
    """The names of the marks that a download leaves, one for each URL."""
    return [f".downloaded-{digest(url)}" for url in download.urls]


def is_present(download: Download, among: Sequence[Download], inputs: Sequence[str]) -> bool:
    """Whether a download is there. `among` are all of the config's, and `inputs` the paths it reads."""
    target = Path(download.to).resolve()
    if not target.is_dir():
        return target.exists()
    if any((target / mark).exists() for mark in _marks(download)):
        return True
    marks_of_others = [mark for other in among for mark in _marks(other)]
    if any((target / mark).exists() for mark in [_UNFINISHED, *marks_of_others]):
        return False
    wanted = [pattern for pattern in (_within(target, path) for path in inputs) if pattern]
    for other in among:
        inner = Path(other.to).resolve()
        if inner != target and inner.is_relative_to(target):
            wanted = [pattern for pattern in wanted if not pattern.is_relative_to(inner)]
    return bool(wanted) and all(map(_is_matched, wanted))


def _within(folder: Path, path: str) -> Path | None:
    """A path, which may have {tissue}, as it lies within `folder`. None if it cannot lie there."""
    # Only its folders are resolved, since a file that was put there by hand may be a link.
    parts = (Path(path).parent.resolve() / Path(path).name).parts
    depth = len(folder.parts)
    if len(parts) <= depth:
        return None
    if not all(fnmatchcase(name, _as_glob(part)) for name, part in zip(folder.parts, parts, strict=False)):
        return None
    return folder.joinpath(*parts[depth:])


def _as_glob(path: str) -> str:
    return "*".join(map(glob.escape, path.split(_WILDCARD)))


def _is_matched(pattern: Path) -> bool:
    """Whether a file is there, or with {tissue} the two that a study needs."""
    n_needed = 2 if _WILDCARD in str(pattern) else 1
    return len(glob.glob(_as_glob(str(pattern)))) >= n_needed


def input_paths(config: Config) -> list[str]:
    """The files that a config reads, as it and its tissue sheet write them."""
    given = config.input
    named = [given.expression, given.covariates, given.samples, given.sheet, given.annotation, given.truth]
    named += [*given.gene_maps, *given.known.values(), config.pairs.exclude]
    paths = [path for path in named if path]
    paths += [
        path for path in (config.targets, config.genes.predictors) if isinstance(path, str) and path != "all"
    ]
    if given.sheet and config.downloads:
        with suppress(AnchorrepError):  # it may itself be downloaded, and its faults are reported later
            sheet = read_table(Path(given.sheet), lambda _: None)
            for column in (sheet.find("expression"), sheet.find("covariates")):
                cells = [] if column is None else sheet.column(column)
                paths += [os.path.expanduser(cell) for cell in cells if not words.is_missing(cell)]
    return paths


def install_folder(download: Download, unpacked: Path, target: Path) -> None:
    """Move an archive's files from `unpacked` to the folder `target`. None that is there is replaced."""
    if not target.exists():
        for mark in _marks(download):
            (unpacked / mark).mkdir(exist_ok=True)
        unpacked.replace(target)
        return
    (target / _UNFINISHED).mkdir(exist_ok=True)
    kept = []
    for path in sorted(filter(Path.is_file, unpacked.rglob("*"))):
        name = path.relative_to(unpacked)
        if os.path.lexists(target / name):
            kept.append(str(name))
        else:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(path, target / name)
    for mark in _marks(download):
        (target / mark).mkdir(exist_ok=True)
    with suppress(FileNotFoundError):
        (target / _UNFINISHED).rmdir()
    if kept:
        say(f"{target} already had {examples(kept)}, which were kept in place of the archive's")
