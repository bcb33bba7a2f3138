import gzip
import hashlib
import io
import tarfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.config import Download, parse_config, read_config
from anchorrep.errors import AnchorrepError
from anchorrep.prepare.check import check
from anchorrep.prepare.download import fetch


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests += 1
        body = server.files.get(self.path[1:])
        self.send_response(404 if body is None else 200)
        if body is not None and server.gives_length:
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if body is not None:
            self.wfile.write(body[: len(body) // 2] if server.requests <= server.breaks else body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.breaks, server.gives_length = {}, 0, 0, True
        server.url = f"http://127.0.0.1:{server.server_port}/"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def tar(files, mode="w:gz"):
    """An archive of these contents. Text in place of bytes makes a link."""
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode=mode) as writer:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, str):
                member.type, member.linkname, content = tarfile.SYMTYPE, content, b""
            member.size = len(content)
            writer.addfile(member, io.BytesIO(content))
    return archive.getvalue()


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def written():
    return sorted(str(path) for path in Path().rglob("*") if not path.is_dir())


def get(server, content, **more):
    server.files["file"] = content
    fetch(Download(url=server.url + "file", to="data/out", **more))


FILES = {"top/a": np.random.default_rng(0).bytes(30_000), "top/b/c": b"c"}


@pytest.mark.parametrize("archive", [tar(FILES), tar(FILES, "w"), zipped(FILES)], ids=["tgz", "tar", "zip"])
def test_a_broken_transfer_is_tried_again_and_a_whole_one_is_not(server, archive):
    server.breaks = 1
    for _ in range(2):
        get(server, archive, sha256=hashlib.sha256(archive).hexdigest())
    assert (written(), server.requests) == (["data/out/a", "data/out/b/c"], 2)
    assert Path("data/out/a").read_bytes() == FILES["top/a"]


@pytest.mark.parametrize("gives_length", [True, False])
@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_transfer_that_keeps_breaking_leaves_nothing(server, gives_length, mode):
    server.breaks, server.gives_length = 9, gives_length
    with pytest.raises(AnchorrepError, match=r"127.0.0.1.*file.*(transfer broke|cut off)"):
        get(server, tar(FILES, mode))
    assert list(Path("data").iterdir()) == []


@pytest.mark.parametrize(
    ("content", "more", "message"),
    [
        (None, {}, "answered 404.*put it at data/file"),
        (b"text", {"sha256": "0" * 64}, "has the SHA-256"),
        (b"<!DOCTYPE html>", {}, "a web page"),
        (tar({"a": b"a", "b": b"b"}, "w")[:1024], {}, "cut off"),
        (tar({"a": b"a", "../../../b": b"b"}), {}, "outside its folder"),
        (zipped({"../../../b": b"b"}), {}, "outside its folder"),
        (tar({"a": "../../..", "a/b": b"b"}), {}, "a link"),
    ],
    ids=["404", "checksum", "page", "cut between members", "tar escape", "zip escape", "link"],
)
def test_refused_downloads_leave_nothing(server, content, more, message):
    with pytest.raises(AnchorrepError, match=message):
        get(server, content, **more)
    assert written() == []


def test_an_absolute_name_is_refused(server, tmp_path):
    with pytest.raises(AnchorrepError, match="outside its folder"):
        get(server, tar({str(tmp_path / "b"): b"b"}))
    assert written() == []


def gtex_files(version, names):
    """Small stand-ins for GTEx's two archives and GTF: two tissues of 300 donors, and one of 299."""
    rng = np.random.default_rng(0)
    genes = [f"ENSG{i:011}.1" for i in range(8)]
    beds, covariates = {}, {}
    for tissue, n in {"Lung": 300, "Whole_Blood": 300, "Liver": 299}.items():
        donors = [f"GTEX-{i}" for i in range(n)]
        labels = pd.DataFrame({"#chr": ["X"] + ["1"] * 7, "start": 1, "end": 2, "gene_id": genes})
        bed = labels.join(pd.DataFrame(rng.normal(size=(8, n)), columns=donors)).to_csv(sep="\t", index=False)
        beds[f"{names[0].split('.')[0]}/{tissue}.{version}.normalized_expression.bed.gz"] = gzip.compress(
            bed.encode()
        )
        table = pd.DataFrame(rng.normal(size=(2, n)), ["C1", "InferredCov1"], donors).to_csv(sep="\t")
        covariates[f"{names[1].split('.')[0]}/{tissue}.{version}.covariates.txt"] = b"ID" + table.encode()
    gtf = "".join(
        f'{"1" if i else "X"}\tH\tgene\t1\t2\t.\t+\t.\tgene_id "{gene}"; '
        f'gene_type "{"lincRNA" if i == 1 else "protein_coding"}";\n'
        for i, gene in enumerate(genes)
    )
    contents = [tar(beds, "w:gz" if names[0].endswith("gz") else "w"), tar(covariates), gtf.encode()]
    return dict(zip(names, contents, strict=True))


@pytest.mark.parametrize("local", [False, True])
@pytest.mark.parametrize(("name", "version"), [("gtex_v7_paper", "v7"), ("gtex_v8", "v8")])
def test_the_gtex_configs_download_or_use_local_copies(server, repo, name, version, local):
    raw = read_config(repo / "config" / f"{name}.yaml")
    names = [download["url"].rpartition("/")[2] for download in raw["downloads"]]
    for download, file in zip(raw["downloads"], names, strict=True):
        download["url"] = server.url + file
    server.files = gtex_files(version, names)
    if local:
        Path("resources").mkdir()
        for file, content in server.files.items():
            Path("resources", file).write_bytes(content)
    text = check(parse_config(raw))
    assert "2 tissues share 6 genes" in text
    assert "Dropped tissue Liver: 299 samples" in text
    assert server.requests == (0 if local else 3)


def test_the_paper_config_has_the_published_settings(repo):
    config = parse_config(read_config(repo / "config/gtex_v7_paper.yaml"))
    assert (config.cv.anchors, config.cv.rule, config.cv.patience) == ("global", "1se", 0)
    gammas = {ranking.gamma for ranking in config.active_rankings.values()}
    assert gammas == {0, (0, 1), (0, 0.25), (0, 16), 8, 16}
