"""Runs the installed package against the command that SHUTTLE_PROGRAM or the PATH names."""

import math
import os
import signal
import subprocess
import tempfile
import threading

import numpy as np
import pandas as pd
import pytest

import shuttle

TEA = np.array([[3, 1], [1, 3]])
VISITS = pd.DataFrame(
    [[1, 41, 17, 1], [8, 57, 22, 13], [15, 34, 2, 6], [12, 29, 11, 9]],
    index=pd.Index(["north", "south", "east", "west"], name="district"),
    columns=pd.Index(["-17", "18-44", "45-64", "65+"], name="age"),
)


@pytest.fixture(autouse=True)
def leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    yield
    assert list(tmp_path.iterdir()) == []


def test_every_form_of_a_table_gives_fishers_p_value():
    records = pd.DataFrame({"truth": list("mmmmtttt"), "guess": list("mmmtmttt")})
    forms = [
        TEA,
        TEA.astype(float),
        TEA.tolist(),
        records,
        records.value_counts(),
        records.groupby(["truth", "guess"], as_index=False).size(),
        pd.crosstab(records.truth, records.guess),
    ]
    for table in forms:
        result = shuttle.test(table)
        assert (result.p_value, result.total) == (pytest.approx(34 / 70), 8)
        assert result.frame.p_value.tolist() == [result.p_value]


def test_an_infinite_limit_is_infinite():
    assert shuttle.test([[4, 0], [0, 4]]).odds_ratio_upper95 == math.inf


def test_a_trend_follows_the_order_of_categories():
    order = ["low", 'mid, or "so"', "high"]
    doses = pd.Categorical([order[2]] * 3 + [order[0]] * 3 + [order[1]] * 3, categories=order)
    records = pd.DataFrame({"dose": doses, "cured": [1, 1, 1, 0, 0, 0, 1, 0, 0]})
    # Of the 126 ways to place four cures, 3 have the observed sum of scores, which is the greatest.
    assert shuttle.test(records, statistic="linear", alternative="greater").p_value == pytest.approx(3 / 126)


def test_groups_have_a_row_each_and_residuals():
    result = shuttle.test(np.array([TEA, [[4, 0], [0, 4]]]), by="v1", residuals=True)
    assert result.frame.v1.tolist() == ["0", "1"]
    assert result.frame.holm_p_value.tolist() == pytest.approx([34 / 70, 4 / 70])
    assert result.residuals.fitted.tolist() == pytest.approx([2] * 8)


def test_bounds_are_frechets_on_threads_and_silos():
    frame = shuttle.bounds(VISITS, [["district"], ["age"]], threads=1).frame
    expected = np.minimum.outer(VISITS.sum(axis=1).to_numpy(), VISITS.sum(axis=0).to_numpy()).ravel()
    assert frame.upper.tolist() == expected.tolist()
    on_silo = shuttle.bounds(VISITS, "all-1", silos=1)
    assert on_silo.run["silos"] == 1
    assert on_silo.frame.upper.equals(frame.upper)


def test_a_protected_table_hides_its_small_cells_and_passes_an_audit():
    protected = shuttle.protect(VISITS, small=2)
    figures = protected.frame.set_index(["district", "age"])["count"]
    assert math.isnan(figures["north", "-17"])
    assert figures["Total", "Total"] == VISITS.to_numpy().sum()
    audited = shuttle.audit(release=protected, small=2)
    assert audited.frame.verdict.tolist() == ["safe"] * figures.isna().sum()


def test_counts_are_whole_and_draws_fit():
    assert shuttle.count(TEA, "all-1").tables == 5
    assert shuttle.count(np.array([TEA, 2 * TEA]), "all-1", by="v1").frame.tables.tolist() == [5, 9]
    draws = shuttle.sample(TEA, "all-1", samples=20, seed=1).frame
    assert draws.groupby(["draw", "v1"])["count"].sum().tolist() == [4] * 40


def test_the_commands_own_message_is_raised():
    with pytest.raises(shuttle.ShuttleError, match="unknown variable 'height'") as caught:
        shuttle.bounds(VISITS, "[height]", release=VISITS)
    assert caught.value.exit_code == 2


def test_an_interrupt_ends_the_command(monkeypatch):
    started = []
    popen = subprocess.Popen

    def start(*words, **options):
        started.append(popen(*words, **options))
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        return started[0]

    monkeypatch.setattr(subprocess, "Popen", start)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            shuttle.test(VISITS, method="sis", samples=10**12, threads=1)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert started[0].wait(timeout=5) is not None
