import re
import runpy
import shlex
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
import typer

from spreadrisk import api
from spreadrisk.cli.main import app
from spreadrisk.models.registry import MODELS
from spreadrisk.schemas.settings.ingest import FileMapping, IngestSettings
from spreadrisk.sources import recognition
from spreadrisk.sources.reading import read_file

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


def test_the_reference_pages_follow_the_declarations():
    for name, page in runpy.run_path(ROOT / "docs" / "reference.py")["PAGES"].items():
        assert (ROOT / "docs" / name).read_text() == page(), "run `make docs`"


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def test_the_commands_of_the_manual_are_understood():
    commands = typer.main.get_command(app).commands
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in re.split(r"\n| && ", block)]
    calls = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("spreadrisk ")]
    assert len(calls) > 10
    for name, *arguments in calls:
        commands[name].make_context(name, arguments)


def test_the_positions_of_the_first_steps_are_read(tmp_path):
    parsed = read_text(tmp_path, blocks(ROOT / "docs" / "getting-started.md", "csv")[0])
    assert parsed.tables["positions"]["market_value"].fillna(0).tolist() == [0, 7_400_000]


def example(number, package):
    module = ModuleType(__name__)
    module.__package__ = package
    exec(blocks(ROOT / "docs" / "extending.md", "python")[number], vars(module))
    return module


def read_text(folder, text):
    (folder / "file.csv").write_text(text)
    return read_file(folder / "file.csv", FileMapping(), IngestSettings(), "file.csv")


def test_the_example_of_a_model_recovers_a_volatility(monkeypatch):
    model = example(0, "spreadrisk.models").IndependentNormal()
    monkeypatch.setitem(MODELS, "normal", lambda settings: model)
    spreads = pd.DataFrame({"A": 100 * np.exp([0, 0.02] * 250 + [0])}, pd.bdate_range("2020-01-01", periods=501))
    volatilities = api.fit(spreads, "normal")["value"].to_numpy()
    assert volatilities == pytest.approx([0.02])
    moves = model.simulate(volatilities, [4], 10_000, np.random.default_rng(1))[4].log_moves
    assert moves.std() == pytest.approx(0.04, rel=0.03)


def test_the_example_of_a_reader_takes_the_mid(monkeypatch, tmp_path):
    layout = recognition.Layout("broker runs", example(1, "spreadrisk.sources.layouts"), ("quotes",))
    monkeypatch.setattr(recognition, "LAYOUTS", (layout, *recognition.LAYOUTS))
    parsed = read_text(tmp_path, "Run Date,Credit,Bid,Offer\n2024-06-28,ACME,85,90\n2024-06-28,BOLT,70,60\n")
    assert parsed.tables["quotes"]["spread_bp"].tolist() == [87.5]
    assert parsed.quarantine["reason"].tolist() == ["spread_bp '70' is a bid above its offer"]
