import re

import numpy as np
import pytest
from pypdf import PdfReader
from scipy import stats

from mcviewer.study import report, runner, spec_file
from tests.study.support import LABELS, rows_of
from tests.support import DATA


def test_the_report_needs_no_other_file_and_text_stays_text(finished):
    page = (finished / "out" / "report.html").read_text(encoding="utf-8")
    assert "Small &lt;b&gt;study" in page and "<b>" not in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:", "#part"}
    assert page.count("<img") == len(list((finished / "out" / "figures").glob("*.pdf"))) == 6
    assert "=mine_1" in PdfReader(finished / "out" / "figures" / "psnr-by-rate.pdf").pages[0].extract_text()
    assert (
        r"=mine\_1, 20 dB, low-frequency mask, 40\% & zero-fill" in (finished / "out/tables/accuracy.tex").read_text()
    )


def test_the_tables_follow_from_the_trials(finished):
    trials = [row for row in rows_of(finished / "out" / "trials.csv") if row["rate"] == "0.6"]
    ours, theirs = (
        np.array([float(row["psnr"]) for row in trials if row["method"] == label]) for label in LABELS[:0:-1]
    )
    means = rows_of(finished / "out/tables/accuracy.csv")[-1]
    assert (float(means["psnr"]), float(means["psnr_sd"])) == pytest.approx((ours.mean(), ours.std(ddof=1)))
    paired = [row for row in rows_of(finished / "out/tables/paired.csv") if row["metric"] == "psnr"][-1]
    assert (paired["method"], paired["comparator"]) == LABELS[:0:-1]
    assert float(paired["mean"]) == pytest.approx(np.mean(ours - theirs))
    assert float(paired["p"]) == stats.wilcoxon(ours, theirs).pvalue


def test_the_papers_report_sets_the_published_values_beside_ours():
    study = spec_file.read("paper")
    assert len(study.cases()) == 12 and len(study.variants) == 5 and study.trials == 5
    rows = [
        vars(case) | {"trial": trial, "method": variant.label, "psnr": 30 + place * (2 + trial / 10), "seconds": 1}
        for case in study.cases()
        for trial in range(1, 6)
        for place, variant in enumerate(study.variants)
    ]
    page = report.build(study, rows, [])["report.html"].decode()
    assert "stand-ins, not the authors" in page
    assert "<td>mc-hankel</td><td>5</td><td>36.90 ± 0.47</td><td>36.10 ± 1.41</td><td>+0.80</td>" in page
    assert page.count("<td>0.0625</td><td>0.75</td>") == 7 * 12 and "+2.56 [1.62, 3.44]" in page


def test_a_stored_folder_of_version_1_opens():
    state = runner.open_study(DATA / "study-1")
    assert (state.stage, len(state.rows), state.study.sources["=mine_1"].far_field.model.order) == ("done", 6, 4)
