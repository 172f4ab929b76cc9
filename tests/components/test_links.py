from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.learn.lessons import Experiment
from components.links import control_values, read_link, read_query, settings_from, to_query
from pwcc_core import PwccError
from pwcc_core.data.presets import PRESETS
from pwcc_core.settings import Settings

from ..markets import HOSTILE_NAMES

SEEDED = settings(derandomize=True, deadline=None, max_examples=150)
OPENING = Settings(("A",), ("B",), ("C", "D"))
EVERYTHING = Settings(
    x=("^GSPC", "a,b"),
    y=("EURUSD=X",),
    z=("C", "D", "E"),
    k=2,
    pca_rank=1,
    start=date(2020, 1, 2),
    end=date(2024, 3, 4),
    days=None,
    method="paper",
    wavelet="db2",
    half_width=40,
    scales=3,
    damp_outliers=False,
)


def opened(query):
    return read_link(query, lambda: OPENING)


def test_a_link_written_out_in_full_keeps_its_meaning():
    """Links are permanent: add to this test, but never edit the link."""
    link = opened(
        "?x=%5EGSPC,%22a,b%22&y=EURUSD%3DX&z=C,D,E&k=2&pca_rank=1&start=2020-01-02&end=2024-03-04"
        "&days=all&method=paper&wavelet=db2&half_width=40&scales=3&damp_outliers=0&files=my+data.csv"
        "&page=learn&tab=drivers&scale=2&day=2023-01-03&zoom=2022-01-03_2023-06-01&sort=-peak"
        "&full=1&fade=0&test=1&learn=own_70_60_10_90_2_3_2048_5_1_paper_4&utm_source=mail"
    )
    assert (link.settings, link.files, link.problems) == (EVERYTHING, ("my data.csv",), [])
    assert len(link.view) == 10
    assert Experiment.from_text(link.view["learn"]) == Experiment(
        confounding=70, link=60, begin=10, finish=90, finest=2, coarsest=3, days=2048,
        confounders=5, rank=1, method="paper", sample=4,
    )  # fmt: skip


@pytest.mark.parametrize("original", [EVERYTHING, *(each.settings for each in PRESETS.values())])
def test_settings_survive_links_and_controls(original):
    assert read_query(to_query(original)) == original
    assert settings_from(control_values(original)) == original


@pytest.mark.slow
@SEEDED
@given(
    st.lists(
        st.text(min_size=1).map(str.strip).filter(bool) | st.sampled_from(HOSTILE_NAMES),
        min_size=2,
        max_size=6,
        unique=True,
    )
)
def test_any_names_survive_a_link(names):
    original = Settings(tuple(names[:1]), tuple(names[1:]))
    assert opened(to_query(original)).settings == original


@SEEDED
@given(st.integers(0, 200), st.integers(0, 20), st.text('&=%,"x-01 é', max_size=4))
def test_a_mangled_link_never_raises(place, cut, junk):
    query = to_query(EVERYTHING) + "&zoom=2022-01-03_2023-06-01"
    mangled = query[:place] + junk + query[place + cut :]
    link = opened(mangled)
    with suppress(PwccError):
        assert read_query(mangled) == link.settings
        return
    assert link.problems or "x=" not in mangled or "y=" not in mangled


def test_only_the_damaged_part_is_dropped():
    link = opened("x=A&y=B&z=C&k=7&method=magic&days=500&scale=99")
    assert link.settings == Settings(("A",), ("B",), ("C",), days=500)
    assert len(link.problems) == 3


def test_kinds_and_shifts_travel_in_links():
    link = opened("x=CL%3DF&y=SIM:OAK&kinds=SIM:OAK:values,CL%3DF:levels&shifts=CL%3DF:-1")
    kinds = {"CL=F": "levels", "SIM:OAK": "values"}
    original = Settings(("CL=F",), ("SIM:OAK",), kinds=kinds, shifts={"CL=F": -1})
    assert {link.settings, read_query(to_query(original))} == {original}
    assert settings_from(control_values(original)) == original
    assert opened("x=A&y=B&row=7&zoom=5_90").view == {"row": "7", "zoom": "5_90"}


@pytest.mark.parametrize(
    "part", ["kinds=C:levels", "kinds=A:yields", "kinds=levels", "shifts=A:x", "shifts=A:999999"]
)
def test_a_bad_kind_or_shift_is_dropped_with_a_word(part):
    link = opened(f"x=A&y=B&{part}")
    assert (link.settings, len(link.problems)) == (Settings(("A",), ("B",)), 1)


def test_a_link_may_adjust_a_preset_or_the_opening_groups():
    assert opened("preset=paper&k=20").settings.confounders == PRESETS["paper"].settings.z[:20]
    assert opened("k=1").settings.names == ("A", "B", "C")
    assert opened("").settings is None
    assert "no preset called 'gone'" in opened("preset=gone").problems[0]
