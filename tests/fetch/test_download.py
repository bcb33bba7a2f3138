import errno
import fcntl
import gzip
import hashlib
import io
import tarfile
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from anchorrep import analyse
from anchorrep.config import Download, parse_config
from anchorrep.fetch import transfer
from anchorrep.fetch.download import fetch, fetch_downloads, missing_downloads
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline.check import check
from anchorrep.read import limits
from anchorrep.read.config_file import read_config


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests += 1
        server.on_request()
        status, headers, body = self.answer()
        self.send_response(status)
        for name, value in (headers | ({"Content-Length": len(body)} if server.gives_length else {})).items():
            self.send_header(name, value)
        self.end_headers()
        body = body[: len(body) // 2] if server.requests <= server.breaks else body
        server.sent += len(body)
        self.wfile.write(body)

    def answer(self):
        server = self.server
        if server.refusals:
            return *server.refusals.pop(0), b"not yet"
        body = server.files.get(self.path[1:])
        if body is None:
            return 404, {}, b""
        headers = {"ETag": f'"{hashlib.sha256(body).hexdigest()}"'} if server.tags else {}
        if server.resumes is None and self.headers["Range"]:
            return 400, {}, b""
        if not (server.resumes and self.headers["Range"]):
            return 200, headers, body
        start = int(self.headers["Range"][6:-1])
        if start >= len(body):
            return 416, {}, b""
        return 206, headers | {"Content-Range": f"bytes {start}-{len(body) - 1}/{len(body)}"}, body[start:]

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.breaks, server.gives_length = {}, 0, 0, True
        server.refusals, server.resumes, server.tags, server.sent = [], False, False, 0
        server.on_request, server.pauses = lambda: None, []
        monkeypatch.setattr(transfer, "sleep", server.pauses.append)
        server.url = f"http://127.0.0.1:{server.server_port}/"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def tar(files, mode="w:gz"):
    """An archive of these contents. Text in place of bytes makes a link."""
    if mode == "zstd":
        return pa.compress(tar(files, "w"), "zstd", asbytes=True)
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
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def written():
    return sorted(str(path) for path in Path().rglob("*") if not path.is_dir())


def get(server, content, **more):
    server.files["file"] = content
    fetch(Download(url=server.url + "file", to="data/out", **more))


FILES = {"top/a": np.random.default_rng(0).bytes(30_000), "top/b/c": b"c"}
DATA = FILES["top/a"]
MODES = ["w", "w:gz", "w:bz2", "w:xz", "zstd"]


@pytest.mark.parametrize("mode", [*MODES, "zip"])
def test_a_broken_transfer_is_tried_again_and_a_whole_one_is_not(server, mode):
    archive = zipped(FILES) if mode == "zip" else tar(FILES, mode)
    server.breaks = 1
    for _ in range(2):
        get(server, archive, sha256=hashlib.sha256(archive).hexdigest())
    assert (written(), server.requests) == (["data/out/a", "data/out/b/c"], 2)
    assert Path("data/out/a").read_bytes() == FILES["top/a"]


@pytest.mark.parametrize("gives_length", [True, False])
@pytest.mark.parametrize("mode", MODES)
def test_a_transfer_that_keeps_breaking_leaves_nothing(server, gives_length, mode):
    server.breaks, server.gives_length = 9, gives_length
    with pytest.raises(AnchorrepError, match=r"127.0.0.1.*file.*(transfer broke|cut off)"):
        get(server, tar(FILES, mode))
    assert list(Path("data").iterdir()) == []


@pytest.mark.parametrize(
    ("content", "more", "message"),
    [
        (None, {}, "(?s)answered 404.*put it at data/file"),
        (b"text", {"sha256": "0" * 64}, "has the SHA-256"),
        (b"<!DOCTYPE html>", {}, "a web page"),
        (b"\xef\xbb\xbf<!-- log in -->", {}, "a web page"),
        (tar({"a": b"a", "b": b"b"}, "w")[:1024], {}, "cut off"),
        (tar({"a": b"a", "../../../b": b"b"}), {}, "outside its folder"),
        (zipped({"../../../b": b"b"}), {}, "outside its folder"),
        (tar({"a": "../../..", "a/b": b"b"}), {}, "a link"),
    ],
    ids=[
        "404",
        "checksum",
        "page",
        "page with a mark",
        "cut between members",
        "tar escape",
        "zip escape",
        "link",
    ],
)
def test_refused_downloads_leave_nothing(server, content, more, message):
    with pytest.raises(AnchorrepError, match=message):
        get(server, content, **more)
    assert written() == []


@pytest.mark.parametrize("status", [202, 429, 503])
def test_a_busy_server_gets_longer_and_longer_pauses(server, status):
    server.refusals = [(status, {})] * 4
    get(server, DATA)
    assert (server.pauses, Path("data/out").read_bytes()) == ([1, 2, 4, 8], DATA)


@pytest.mark.parametrize(("status", "requests"), [(202, 5), (503, 5), (204, 1), (206, 1), (403, 1)])
def test_no_other_answer_is_taken_for_the_file(server, status, requests):
    server.refusals = [(status, {})] * 9
    with pytest.raises(AnchorrepError, match=f"answered {status}"):
        get(server, DATA)
    assert (written(), server.requests) == ([], requests)


def test_the_pause_that_a_server_asks_for_is_kept(server, monkeypatch):
    monkeypatch.setattr(transfer, "time", lambda: 1e9)
    asked = ["30", formatdate(1e9 + 90, usegmt=True), "soon", "7200"]
    server.refusals = [(503, {"Retry-After": pause}) for pause in asked]
    with pytest.raises(AnchorrepError, match="wait 120 minutes"):
        get(server, DATA)
    assert server.pauses == [30, 90, 4]


@pytest.mark.parametrize("tags", [True, False])
def test_a_transfer_carries_on_for_as_long_as_it_gets_further(server, tags):
    server.resumes, server.tags, server.breaks = True, tags, 9
    get(server, DATA)
    assert (written(), Path("data/out").read_bytes(), server.sent) == (["data/out"], DATA, len(DATA))


@pytest.mark.parametrize("later", [DATA, DATA[::-1], DATA[:99]], ids=["same", "changed", "shorter"])
def test_a_later_run_carries_on_unless_the_file_has_changed(server, later):
    server.resumes, server.tags, server.breaks = True, True, 1
    server.on_request = lambda: server.requests == 2 and server.files.clear()
    with pytest.raises(AnchorrepError, match="carries on after the 15,000 bytes"):
        get(server, DATA)
    assert not Path("data/out").exists()
    get(server, later)
    assert (written(), Path("data/out").read_bytes()) == (["data/out"], later)
    assert later != DATA or server.sent == len(DATA)


def test_a_server_that_refuses_ranges_is_asked_for_the_whole(server):
    server.resumes, server.tags, server.breaks = None, True, 1
    get(server, DATA)
    assert Path("data/out").read_bytes() == DATA


def test_one_download_is_never_taken_for_a_copy_of_another(server):
    server.files = {"liver/expr.tsv": b"liver", "lung/expr.tsv": b"lung"}
    wanted = {"liver": "data/expr.tsv", "lung": "data/lung.tsv"}
    downloads = [{"url": f"{server.url}{name}/expr.tsv", "to": to} for name, to in wanted.items()]
    with pytest.raises(AnchorrepError, match=r"data/expr.tsv is missing.*anchorrep check"):
        analyse(None, downloads=downloads)
    fetch_downloads(parse_config({"downloads": downloads}))
    assert [Path(to).read_text() for to in wanted.values()] == list(wanted)


STUDY = {"Lung.tsv": b"lung", "Skin.tsv": b"skin"}


def study_config(server, to="data", archives=("study",), **given):
    server.files = {"study": tar(STUDY), "more": tar({"Liver.tsv": b"liver"})}
    downloads = [{"url": server.url + name, "to": to} for name in archives]
    return parse_config({"input": given or {"expression": f"{to}/{{tissue}}.tsv"}, "downloads": downloads})


def put(folder, files):
    Path(folder).mkdir(exist_ok=True)
    for name, content in files.items():
        Path(folder, name).write_bytes(content)


@pytest.mark.parametrize("to", ["data", "."])
@pytest.mark.parametrize("other", [".gitkeep", "README", "notes.tsv", "Lung.tsv"])
def test_another_file_in_the_folder_neither_stops_the_download_nor_is_lost(server, to, other):
    put(to, {other: b"mine"})
    for _ in range(2):
        fetch_downloads(study_config(server, to))
    found = {Path(path).name: Path(path).read_bytes() for path in written()}
    assert (found, server.requests) == (STUDY | {other: b"mine"}, 1)


def test_two_archives_may_share_a_folder(server):
    for _ in range(2):
        fetch_downloads(study_config(server, archives=["study", "more"]))
    assert (written(), server.requests) == (["data/Liver.tsv", "data/Lung.tsv", "data/Skin.tsv"], 2)


def test_files_that_were_put_there_by_hand_will_do_if_none_lacks(server):
    put("data", STUDY)
    put(".", {"sheet.csv": b"tissue,expression\nLung,data/Lung.tsv\nSkin,data/Skin.tsv\n"})
    configs = [study_config(server), study_config(server, sheet="sheet.csv")]
    assert not any(map(missing_downloads, configs))
    Path("data/Skin.tsv").unlink()
    assert all(map(missing_downloads, configs))


def test_an_archive_in_its_folder_is_unpacked_there(server):
    put("data", {"study": tar(STUDY)})
    fetch_downloads(study_config(server))
    assert (written(), server.requests) == (["data/Lung.tsv", "data/Skin.tsv", "data/study"], 0)


@pytest.mark.parametrize("pack", [tar, zipped])
@pytest.mark.parametrize("limit", ["ARCHIVE_FILES", "FREE_BYTES"])
def test_an_archive_beyond_the_limits_leaves_nothing(server, monkeypatch, pack, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(AnchorrepError, match="which is the limit"):
        get(server, pack({"a": b"a", "b": bytes(10**6 if limit == "FREE_BYTES" else 1)}))
    assert written() == []


def test_two_runs_download_once(server):
    said = io.StringIO()  # capsys loses what one thread writes while another reads

    def until_the_other_waits():
        for _ in range(1000):
            if "waiting for another run" in said.getvalue():
                break
            time.sleep(0.01)

    server.on_request = until_the_other_waits
    with redirect_stderr(said), ThreadPoolExecutor() as pool:
        list(pool.map(get, [server] * 2, [DATA] * 2))
    assert "waiting for another run" in said.getvalue()
    assert (written(), Path("data/out").read_bytes(), server.requests) == (["data/out"], DATA, 1)


def test_a_file_system_without_locks_will_do(server, monkeypatch):
    def flock(*args):
        raise OSError(errno.ENOSYS, "no locks")

    monkeypatch.setattr(fcntl, "flock", flock)
    get(server, DATA)
    assert (written(), Path("data/out").read_bytes()) == (["data/out"], DATA)


def test_progress_is_shown(server, capsys):
    get(server, bytes(2_500_000))
    assert "downloading: 3/3 MB" in capsys.readouterr().err


def test_a_workbook_stays_whole_whatever_its_name(server):
    workbook = io.BytesIO()
    pd.DataFrame({"a": [1]}).to_excel(workbook)
    get(server, workbook.getvalue())
    assert Path("data/out").read_bytes() == workbook.getvalue()


def test_urls_are_tried_in_turn_and_the_last_resort_is_by_hand(server):
    server.files = {"page": b"<html>", "good": DATA}
    urls = [server.url + name for name in ("my%20file", "page", "good", "unused")]
    fetch(Download(url=urls, to="data/first"))
    assert (Path("data/first").read_bytes(), server.requests) == (DATA, 3)
    download = Download(url=urls[:2], to="data/second", source="on the portal")
    with pytest.raises(AnchorrepError, match=r"404.*\n.*web page.*\n.*on the portal.*at data/my file,"):
        fetch(download)
    Path("data/my file").write_bytes(DATA)
    fetch(download)
    assert written() == ["data/first", "data/my file", "data/second"]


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
@pytest.mark.parametrize(
    ("name", "version"), [("gtex_v7_paper", "v7"), ("gtex_v8", "v8"), ("gtex_v10", "v10")]
)
def test_the_gtex_configs_download_or_use_local_copies(server, repo, name, version, local):
    raw = read_config(repo / "config" / f"{name}.yaml")
    names = [download.urls[0].rpartition("/")[2] for download in parse_config(raw).downloads]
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
