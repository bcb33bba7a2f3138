import pytest

from anchorrep import __version__
from anchorrep.cli import main
from anchorrep.config import Config
from anchorrep.read.config_file import load_config


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_init_writes_the_defaults_and_never_overwrites(tmp_path, capsys):
    assert main(["init", "new folder"]) == 0
    path = tmp_path / "new folder" / "config.yaml"
    assert load_config(path) == Config(normalize="auto")
    path.write_text("mine")
    assert main(["init", "new folder"]) == 1
    assert path.read_text() == "mine"
    assert "already exists" in capsys.readouterr().err


def test_simulate_then_check_fits_nothing(tmp_path, capsys):
    assert (
        main(["simulate", "sim", "--tissues=2", "--samples=41", "--genes=33", "--anchors=2", "--seed=3"]) == 0
    )
    assert main(["check", "sim/config.yaml"]) == 0
    said = capsys.readouterr().out
    assert "Artery_Tibial" in said and "41" in said and "33" in said
    assert not (tmp_path / "sim" / "results").exists()


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_missing_config_is_named(command, capsys):
    assert main([command, "nowhere.yaml"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ") and "nowhere.yaml" in line


def test_rerun_of_an_unknown_tissue_lists_the_known_ones(capsys):
    main(["simulate", ".", "--tissues", "2", "--samples", "40", "--genes", "30", "--anchors", "2"])
    assert main(["run", "config.yaml", "--rerun", "../.."]) == 1
    assert "no tissue ../... The tissues are Adipose_Subcutaneous, Artery_Tibial" in capsys.readouterr().err


@pytest.mark.parametrize("cores", ["0", "-1", "many"])
def test_cores_must_be_a_count(cores, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "config.yaml", "--cores", cores])
    assert "a whole number from 1" in capsys.readouterr().err


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"anchorrep {__version__}\n"
