import json
import re

import pytest

from anchorrep.config import Config, json_schema, parse_config, template
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.config_file import load_config


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "my.yaml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "my.yaml")

    return load


def test_the_template_gives_the_defaults_and_normalises(load):
    assert load(template()) == Config(normalize="auto")
    assert Config().normalize == "none"


def test_the_manual_shows_the_template_and_explains_every_key(repo):
    manual = (repo / "config/README.md").read_text()
    assert template().split("\n\n", 1)[1] in manual
    schema = json_schema()
    keys = {key for section in [schema, *schema["$defs"].values()] for key in section["properties"]}
    prose = re.sub(r"```.*?```", "", manual, flags=re.DOTALL)
    assert keys <= set(re.findall(r"\w+", " ".join(re.findall("`(.*?)`", prose))))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert load("results: résultats\r\nseed: 2\r\n", encoding) == Config(results="résultats", seed=2)


def test_ids_keep_their_spelling(load):
    config = load("targets: [007, 7157, NO, NA, 2024-09-02, 1e5]\ngenes: {exclude_chromosomes: 22}")
    assert config.targets == ["007", "7157", "NO", "NA", "2024-09-02", "1e5"]
    assert config.genes.exclude_chromosomes == ["22"]


def test_other_spellings(load):
    config = load("cv:\ngenes: {min_value: 1e-2}\nstandardize: no\ntargets: '30'\nanchors: {covariates: sex}")
    assert config == parse_config(
        {
            "genes": {"min_value": 0.01},
            "standardize": False,
            "targets": 30,
            "anchors": {"covariates": ["sex"]},
        }
    )


def test_the_network_is_a_switch_too(load):
    assert load("network: true") == load("network:") == Config()
    for config in (load("network: false"), load("network: no")):
        assert config.network is False
        assert parse_config(json.loads(config.model_dump_json())) == config


def test_rankings_add_to_the_defaults_and_survive_json(load):
    config = load("rankings: {lasso: null, 8: {gamma: 8}, r: {correlation: true}}")
    assert list(config.active_rankings) == ["anchor", "anchor_ridge", "8", "r"]
    assert parse_config(json.loads(config.model_dump_json())) == config


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no config keys"),
        ("- a", "holds no config keys"),
        ("target: 3", "unknown config key target. The nearest known key is targets"),
        ("cv: {fold: 3}", "nearest known key is cv.folds"),
        ("min_samples: 3", "nearest known key is tissues.min_samples"),
        ("rankings: {a: {gama: 3}}", "nearest known key is rankings.a.gamma"),
        ("seed: 1\ntop_k: 3\nseed: 2", "line 3: the key seed is already on line 1"),
        ("cv:\n\tfolds: 3", "line 2.*spaces, not tabs"),
        ("input:\n  expression: {tissue}.tsv", "line 2.*needs quotes"),
        ("cv: {folds: 1}", "cv.folds is 1: expected a number greater than or equal to 2"),
        ("cv: {folds: 2.5}", "cv.folds is 2.5"),
        ("cv: {rule: best}", "cv.rule is 'best': expected 'min' or '1se'"),
        ("cv: 3", "cv is 3: expected keys"),
        ("shrinkage: -1", "shrinkage is -1: expected a number greater than 0"),
        ("shrinkage: 0", "shrinkage is 0: expected a number greater than 0"),
        ("network: 0.05", "network is 0.05: expected false, or keys"),
        ("network: {fdr: 5}", "network.fdr is 5: expected a number less than or equal to 1"),
        ("network: {fdr: 0}", "network.fdr is 0: expected a number greater than 0"),
        ("network: {fdrs: 0.1}", "nearest known key is network.fdr"),
        ("seed: true", "seed is True: expected a number"),
        ("targets: true", "targets is True"),
        ("targets: -1", "targets is -1"),
        ("{targets: 0, network: false}", "nothing to do"),
        ("targets: []", "targets is"),
        ("targets: [1.10]", "put it in quotes"),
        ("genes: {min_value: nan}", "genes.min_value"),
        ("rankings: {a: {gamma: -1}}", "rankings.a.gamma is -1"),
        ("rankings: {a: {gamma: true}}", "rankings.a.gamma is True"),
        ("rankings: {a: {gamma: [1, 0]}}", "smaller value to the larger"),
        ("rankings: {a: {}}", "either gamma or correlation"),
        (
            "rankings: {a: {gamma: 1, penalty: net}}",
            "rankings.a.penalty is 'net': expected 'lasso' or 'ridge'",
        ),
        ("rankings: {a: {gamma: 1, penalty: ridge, fill: true}}", "penalty: ridge and fill: true do not go"),
        ("rankings: {a: {correlation: true, fill: true}}", "correlation: true and fill: true do not go"),
        ("rankings: {a: {penalty: ridge}}", "either gamma or correlation"),
        ("input: {known: sets.gmt}", "input.known is 'sets.gmt': expected a name for each file"),
        ("input: {known: {a b: sets.gmt}}", "cannot be a name"),
        ("rankings: {../a: {gamma: 1}}", "cannot be a name"),
        ("rankings: {Lasso: null}", "write lasso"),
        ("rankings: {lasso: null, anchor: null, anchor_ridge: null}", "at least one ranking"),
        ("downloads: [{url: 'file:///x', to: y}]", "must start with http"),
        ("downloads: [{to: y}]", "downloads.0.url is missing"),
    ],
)
def test_faults_get_one_line_that_names_the_file_and_the_key(load, text, message):
    with pytest.raises(AnchorrepError, match=f"^[^\n]*my.yaml[^\n]*{message}[^\n]*$"):
        load(text)


def test_a_missing_config(tmp_path):
    with pytest.raises(AnchorrepError, match=r"none\.yaml does not exist"):
        load_config(tmp_path / "none.yaml")
