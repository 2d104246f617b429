"""The numerical parts by themselves, and the reports of progress."""

import itertools
import time

import numpy as np
import pytest

import eoqlib
from eoqlib._numerics import discontinuities
from eoqlib._numerics.adaptive import Antiderivatives, Panels
from eoqlib._numerics.groups import members
from eoqlib._numerics.minimise import minimise


def test_integrals_on_either_side_keep_their_digits_at_the_ends():
    interval, cut = np.array([1, 0, 0, 1, 1, 1]), np.array([3, 0, 1, 0, 0.5, 0.5])
    panels = Panels(interval, cut, lambda i, x: np.exp(x)[None] * (1 + i[:, None]), np.empty(0))
    lookup = Antiderivatives(panels, {"before": panels.values[0]}, {"after": panels.values[0]})
    i, x = np.array([0, 0, 1, 1, 1]), np.array([1e-20, 0.3, 0.5, 2, 3 - 2**-40])
    found, end = lookup(i, x), np.where(i, 3, 1)
    assert found["before"] == pytest.approx((1 + i) * np.expm1(x), rel=1e-11, abs=0)
    after = (1 + i) * np.exp(x) * np.expm1(end - x)
    assert found["after"] == pytest.approx(after, rel=1e-11, abs=0)


@pytest.mark.parametrize("is_stepped", [True, False])
def test_each_entry_of_a_table_costs_about_one_panel(is_stepped):
    dates, sales = np.linspace(0, 3, 53), np.random.default_rng(0).uniform(50, 150, 53)

    def table(t):
        return sales[(t * 52 / 3).astype(int)] if is_stepped else np.interp(t, dates, sales)

    fit = discontinuities.fit(table, 0, 3)
    assert not fit.is_smooth and len(fit.breakpoints) < 70
    assert abs(fit.breakpoints[:, None] - dates[1:-1]).min(axis=0).max() < 1e-11
    t = np.random.default_rng(1).uniform(0, 3, (500, 1))
    assert fit.curve()(t) == pytest.approx(table(t), rel=1e-10)


def test_counts_may_be_wider_than_an_index():
    """np.repeat refuses uint64 here just as it refuses int64 on 32-bit Python."""
    group, place = members(np.array([2, 1], dtype=np.uint64))
    assert (group.tolist(), place.tolist()) == ([0, 0, 1], [0, 1, 0])


def test_a_smooth_function_is_recognised():
    for f in (lambda x: 2 + np.sin(12 * x), np.exp, lambda x: x**-0.5):
        assert discontinuities.fit(f, 0, 3).is_smooth


def test_the_minimiser_finds_the_deeper_valley_a_corner_and_an_end():
    def curves(x):
        x = np.broadcast_to(x, (len(x), 4)).T
        two_valleys = np.minimum(100 * (x[0] - 0.25) ** 2, (x[0] - 0.8) ** 2 + 0.01)
        corner = np.maximum(0.3137 - x[1], 50 * (x[1] - 0.3137))
        return 1 + np.array([two_valleys, corner, x[2], 0 * x[3]]).T

    def restrict(columns):
        return lambda x: np.array([curves(x[:, [i]])[:, c] for i, c in enumerate(columns)]).T

    x, lowest = minimise(curves, restrict, smooth=False)
    assert x == pytest.approx([0.25, 0.3137, 0, 1], abs=1e-8) and lowest == pytest.approx(1)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (eoqlib.solve, "trying n = "),
        (lambda model: eoqlib.solve_all([model]), "0 of 1 models solved"),
        (eoqlib.free_schedule, "moving the dates of 17 cycles"),
    ],
)
def test_only_a_long_job_shows_progress(job, words, monkeypatch, capsys):
    model = eoqlib.example("rajoria")
    monkeypatch.delenv("EOQLIB_QUIET", raising=False)
    monkeypatch.setattr(time, "process_time", lambda: 0)
    job(model)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(time, "process_time", itertools.count(0, 10).__next__)
    job(model)
    assert words in capsys.readouterr().err
    monkeypatch.setenv("EOQLIB_QUIET", "1")
    job(model)
    assert capsys.readouterr() == ("", "")
