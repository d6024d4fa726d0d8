"""Who may have a folder, and what is left in it."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcrun import InputError, load_config
from lcrun.store.folder import RunFolder
from lcrun.store.naming import default_folder, slug
from lcrun.store.records import read_result


def files(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ("tolerance=1e-6", "tolerance"),
        ("lagrange_trust_region.w_init=0.3", "lagrange_trust_region.w_init"),
        ("grid.refinements=0", "grid.refinements"),
        ("name=other", "name"),
    ],
)
def test_another_config_is_refused_and_the_difference_named(finished, changed, change, key):
    before = files(finished)
    with pytest.raises(InputError, match=f"differs in {key}"), RunFolder(finished, changed(change)):
        pass
    assert files(finished) == before


@pytest.mark.parametrize("change", ["grid.refinements=3", "probes=[{x: 0.5, y: 0.5}]"])
def test_a_result_stands_while_it_is_being_added_to(finished, changed, change):
    before = files(finished)
    with pytest.raises(KeyboardInterrupt), RunFolder(finished, changed(change)):
        raise KeyboardInterrupt
    after = files(finished)
    assert {name for name in after if after[name] != before.get(name)} == {
        "resolved-config.json",
        "run.log",
    }


def test_force_removes_only_our_own_files(finished, changed, tmp_path):
    theirs = {"notes.txt": b"a", "figure.png": b"b", "checkpoints/grid-best.npz": b"c"}
    for name, data in theirs.items():
        (finished / name).write_bytes(data)
    (tmp_path / "elsewhere.png").write_bytes(b"d")
    (finished / "director.png").symlink_to(tmp_path / "elsewhere.png")
    (finished / ".fields.vti.00.lcrun-partial").touch()

    with RunFolder(finished, changed("tolerance=1e-6"), force=True):
        assert read_result(finished)["status"] == "running"
    left = files(finished)
    assert set(left) == {*theirs, "result.json", "resolved-config.json", "run.log"}
    assert theirs.items() <= left.items()
    assert (tmp_path / "elsewhere.png").read_bytes() == b"d"


@pytest.mark.parametrize("name", ["result.json", "profile.csv"])
def test_a_strangers_file_with_one_of_our_names_is_kept(tmp_path, changed, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=name), RunFolder(tmp_path, changed()):
        pass
    assert files(tmp_path) == {name: b"{}"}


def test_a_run_that_got_nowhere_does_not_hold_its_folder(tmp_path, changed):
    with pytest.raises(InputError), RunFolder(tmp_path, changed()):
        raise InputError(f"a mistake in {tmp_path}")
    assert read_result(tmp_path)["status"] == "failed"
    assert str(tmp_path) not in (tmp_path / "result.json").read_text()
    with RunFolder(tmp_path, changed("tolerance=1e-6")):
        assert read_result(tmp_path)["config"]["tolerance"] == 1e-6


def test_a_full_disk_is_refused_before_anything_is_removed(finished, changed, monkeypatch):
    usage = shutil.disk_usage(finished)._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    before = files(finished)
    large = changed("grid.refinements=6")
    with pytest.raises(InputError, match="1.0 MB is free"), RunFolder(finished, large, force=True):
        pass
    assert files(finished) == before


@pytest.mark.parametrize(("guess", "words"), [("twist", "both"), ("bare", "no checkpoint")])
def test_an_unusable_first_guess_is_refused_before_anything_is_removed(finished, guess, words):
    bare = shutil.copytree(finished, finished.with_name("bare"))
    shutil.rmtree(bare / "checkpoints")
    before = files(finished)
    with pytest.raises(InputError, match=words):
        config = load_config("hybrid", [f"problem.initial_guess.run={finished.with_name(guess)}"])
        with RunFolder(finished, config, force=True):
            pass
    assert files(finished) == before


def test_the_default_folder_steps_aside_for_another_run(finished, changed, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert default_folder("twist", changed("grid.refinements=3")) == Path("runs/twist")
    other = default_folder("twist", changed("tolerance=1e-6"))
    assert other not in (Path("runs/twist"), default_folder("twist", changed("tolerance=1e-7")))
    other.mkdir()
    shutil.rmtree(finished)
    assert default_folder("twist", changed("tolerance=1e-6")) == other


@settings(derandomize=True, max_examples=200, database=None, deadline=None)
@given(st.text() | st.text("./\\-~$ \n\0a", max_size=300))
def test_no_name_leads_out_of_its_folder(name):
    word = slug(name)
    assert Path("runs", word).resolve().parent == Path("runs").resolve()
    assert word.isascii() and word.isprintable() and len(word) < 200
    assert word[0] not in ".-" and not set(word) & set(" $;&|`'\"\\*")


def test_a_long_name_is_not_cut_inside_a_number():
    assert slug("a" * 90 + " steps=123456") == "a" * 90 + "_steps"
