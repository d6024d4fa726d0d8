"""What reaches the terminal."""

import shlex
from pathlib import Path

import pytest

from lcrun.cli.progress import solve_progress
from lcrun.cli.summary import summary
from lcrun.cli.text import console, report_command
from lcrun.events import GridFinished, GridStarted, Message, NewtonStep
from lcrun.store.records import read_result

MARKUP = "[bold]a[/red] :smile: \x1b[2J"
SHOWN = r"[bold]a[/red] :smile: \x1b[2J"


@pytest.fixture
def show(capsys):
    def render(**changes):
        result = read_result(Path(__file__).parents[1] / "fixtures" / "format-1" / "twist")
        for part in summary(result | changes):
            console().print(part)
        return capsys.readouterr().out

    return render


def test_markup_and_control_codes_come_out_literally(show):
    assert show(name=MARKUP, warnings=[MARKUP], notes=[MARKUP]).count(SHOWN) == 3
    assert SHOWN in show(status="diverged", cause=MARKUP)


def test_the_summary_has_units_verdict_error_and_probes(show):
    probe = {"position": [0, 0, 1e-6], "director": [0.6, 0, 0.8], "potential": 0.75}
    hole = {"position": [0, 0, 0], "director": None, "potential": None}
    text = show(
        free_energy=3.5e-6,
        energy_error=2e-9,
        energy_unit="J/m^2",
        stable=False,
        stability={"grid": "16", "unstable_modes": 3},
        probes=[probe | {"tilt": 0.9273, "azimuth": 0.0}, hole | {"tilt": None, "azimuth": None}],
    )
    for words in ("3.5e-06 J/m^2", "2.0e-09 J/m^2", "SADDLE", "unstable modes: 3"):
        assert words in text
    for words in ("53.130 deg", "0.75 V", "outside the mesh"):
        assert words in text


def test_a_terminal_gets_a_live_line_in_place_of_one_for_each_step(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with solve_progress() as listen:
        listen(GridStarted(0, 2, "8x8", 880))
        listen(GridFinished(0, "8x8", 1, 0.5, 0.1))
        listen(Message("warning", MARKUP))
        listen(GridStarted(1, 2, "16x16", 3424))
        listen(NewtonStep(1, 4, 1e-3, 0.25, 0))
    text = capsys.readouterr().err
    assert "grid 16x16 (2 of 2), Newton step 4: residual 1.00e-03, energy 0.25" in text
    assert SHOWN in text


@pytest.mark.parametrize("name", ["my runs", "a;b", "$HOME", "-x"])
def test_the_suggested_command_names_the_folder_to_a_shell(name):
    _, _, word = shlex.split(report_command(Path(name)))
    assert Path(word) == Path(name)
    assert not word.startswith("-")
