import csv

import pytest

from tests.support import YAGI_BAND


@pytest.mark.slow
def test_a_study_of_an_antenna_runs_the_methods_that_suit_it_and_resumes(cli, tmp_path):
    source = f'{{file = "yagi", frequencies = "{YAGI_BAND}"}}'
    (tmp_path / "a.toml").write_text(f"sources = [{source}]\nrates = 0.3\nnoise = 30\ntrials = 1\ngrid = 21")
    assert cli("study", "a.toml", "-o", "out", "--jobs", 1)[0] == 0
    rows = {row["method"]: row for row in csv.DictReader((tmp_path / "out" / "trials.csv").read_text().splitlines())}
    assert float(rows["adaptive"]["current_error"]) < 0.1 < float(rows["min-norm"]["current_error"])
    report = (tmp_path / "out" / "report.html").read_text()
    assert "Mean difference in Current error" in report and "simplest current" in report and "Central slices" in report
    assert "0 trials computed, 1 already there" in cli("study", "a.toml", "-o", "out", "--jobs", 1)[1]


def test_a_method_that_does_not_suit_is_refused_before_any_work(cli, tmp_path):
    (tmp_path / "a.toml").write_text('sources = ["yagi"]\nmethods = ["aloha"]')
    status, _, error = cli("study", "a.toml", "-o", "out")
    assert status == 2 and "aloha completes" in error and not (tmp_path / "out").exists()
