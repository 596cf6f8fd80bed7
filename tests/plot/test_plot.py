import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import recflow as rf
from samples import henon, lagged

Y = rf.systems.rossler(700)[:, 1]


@pytest.fixture
def ax():
    yield pyplot.figure().add_subplot()
    pyplot.close("all")


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: rf.scan(Y, range(40)), "flow"),
        (lambda: rf.mutual_information(Y, range(3)), "values"),
        (lambda: rf.dependence(Y, Y, range(-9, 9)), "theta"),
        (lambda: rf.dependence_test(Y, Y, range(5), n_resamples=19, rng=0), "theta"),
        (lambda: rf.rolling_flow(Y, [0, 12], window=200), "flow"),
        (lambda: rf.cao(Y, 12), "e1"),
    ],
)
def test_a_result_draws_its_curve_on_the_axes_given(ax, make, field):
    result = make()
    assert result.plot(ax) is ax
    assert np.array_equal(ax.lines[0].get_ydata(), getattr(result, field))
    ax.figure.canvas.draw()


def test_the_chosen_delay_is_marked(ax):
    result = rf.scan(Y, range(39, 0, -1))
    (line,) = rf.plot.scan(result, ax=ax).lines
    assert line.get_xdata()[line.get_markevery()].tolist() == [result.best]


def test_the_recurrence_plot_shows_the_flood(ax):
    states = rf.embed(Y, [0, 12])
    picture = (
        rf.plot.recurrence(states, window=slice(100, 300), ax=ax, bands=3).images[0].get_array()
    )
    window = {"rows": slice(100, 300), "cols": slice(100, 300)}
    assert np.array_equal(picture[..., 0] == 0, rf.recurrence_matrix(states, **window))
    assert np.array_equal(picture[..., 0] % 1 > 0, rf.flow_matrix(states, bands=3, **window))


def test_a_long_record_is_drawn_at_reduced_resolution(ax):
    states = rf.systems.rossler(200_000)
    assert rf.plot.recurrence(states, ax=ax).images[0].get_array().shape == (1000, 1000, 3)


@pytest.mark.parametrize("dimension", [None, 1, 2, 4])
def test_the_summary_has_four_panels(ax, dimension):
    assert rf.plot.summary(rf.select_delays(Y, dimension), ax=ax) is ax
    assert len(ax.child_axes) == 4
    ax.figure.canvas.draw()


def test_the_wrong_result_is_an_error(ax):
    with pytest.raises(TypeError, match="must be a CaoResult"):
        rf.plot.cao(rf.flow(Y), ax=ax)


def texts(ax):
    ax.figure.canvas.draw()
    return " ".join(text.get_text() for text in ax.figure.findobj(Text))


def test_names_units_and_options_reach_the_pictures():
    x, y = lagged(700, 3)
    frame = pd.DataFrame({"rain": x, "$flow$_": y, "level": Y}, pd.date_range("2020", periods=700))
    for result, words in [
        (rf.find_lag(frame["rain"], frame["$flow$_"]), ["follows rain by 3 days", "lag (days)"]),
        (rf.find_lags(frame), ["rain", "level", "lag (days)"]),
        (rf.reconstruct(frame["level"]), ["level(t)", "past (days)", "flooded", "bands"]),
        (rf.select_delays(frame["level"], rate=0.1, bands=2), ["rate 0.1, 2 bands", "level(t)"]),
        (rf.rolling_flow(frame["level"], [0, 9], window=200), ["windows of 200 days"]),
    ]:
        shown = texts(result.plot())
        pyplot.close("all")
        assert all(word in shown for word in words), shown


def test_a_sampled_scan_has_a_band_and_its_legend_covers_nothing(ax):
    rf.scan(rf.systems.rossler(9000)[:, 1], range(1, 20), precision=0.1).plot(ax)
    assert "standard errors" in texts(ax)
    assert ax.get_legend().get_window_extent().y0 >= ax.get_window_extent().y1


@pytest.mark.parametrize(("x", "style"), [(Y, "-"), (henon(700), "None")])
def test_a_map_is_drawn_as_points(ax, x, style):
    assert rf.plot.attractor(rf.embed(x, [0, 1]), ax=ax).lines[0].get_linestyle() == style


def test_the_dots_mark_the_best_delays_even_between_those_scanned(ax):
    result = rf.reconstruct(rf.systems.noisy_sine(3000, noise=0.4, rng=0))
    assert any(s.best not in (None, *s.delays) for s in result.scans)
    lines = result.plot(ax).child_axes[0].lines
    dots = [line for line in lines if (line.get_marker(), line.get_fillstyle()) == ("o", "full")]
    assert [x for dot in dots for x in dot.get_xdata()] == [
        s.best for s in result.scans[:-1] if s.best
    ]


def test_a_title_of_the_users_clears_the_key(ax):
    title = rf.plot.recurrence(rf.embed(Y, [0, 15]), ax=ax).set_title("mine")
    ax.figure.canvas.draw()
    assert title.get_window_extent().y0 >= ax.get_legend().get_window_extent().y1


def _as_file(frame):
    frame.to_csv("v.csv")
    return rf.read_series("v.csv", list(frame.columns))


ONE_SERIES = [
    lambda x: rf.rqa(x, [0, 8]),
    lambda x: rf.rqa(x, [0, 8], neighbors=9),
    lambda x: rf.cross_rqa(x, x, [0, 8]),
    lambda x: rf.joint_rqa(x, x, [0, 8]),
    lambda x: rf.rolling_rqa(x, [0, 8], window=300, network=True),
    lambda x: rf.rolling_rqa(x, [0, 8], y=x, window=300),
    lambda x: rf.recurrence_network(x, [0, 8]),
    lambda x: rf.rolling_flow(x, [0, 8], window=300),
    lambda x: rf.scan(x, range(1, 9)),
    lambda x: rf.flow_test(x, [0, 8], n_resamples=9, rng=0),
    lambda x: rf.select_delays(x, 2),
    lambda x: rf.cao(x, 8, theiler=8),
    lambda x: rf.autocorrelation(x, range(30)),
    lambda x: rf.dependence(x, x, range(5)),
    lambda x: rf.batch_rqa([x, x], [0, 8]),
    lambda x: rf.batch_flow({"a": x}, [0, 8]),
    lambda x: rf.batch_scan([x] * 20, range(1, 20)),
    lambda x: rf.common_embedding([x, x]),
    lambda x: rf.find_lag(x, x),
    rf.reconstruct,
]


@pytest.mark.filterwarnings("ignore::recflow.RecflowWarning")
@pytest.mark.parametrize(
    "wrap", [lambda f: f.to_numpy()[:, 0], lambda f: f["level $"], lambda f: f, _as_file]
)
def test_every_result_is_drawn_for_every_kind_of_input(wrap, in_scratch):
    frame = pd.DataFrame(
        {"level $": rf.systems.rossler(900)[:, 1]}, pd.date_range("2024", periods=900)
    )
    for call in ONE_SERIES:
        axes = call(wrap(frame)).plot()
        axes.figure.canvas.draw()
        assert axes.has_data() or axes.child_axes
        pyplot.close("all")


def test_a_map_of_windows_marks_those_outside_their_band():
    records = np.random.default_rng(0).normal(size=(3, 900))
    records[1, 600:] = np.sin(np.arange(300) / 3) + 0.1 * records[1, 600:]
    options = {"threshold": 0.2, "window": 150, "step": 150, "null": "shuffle"}
    result = rf.batch_rqa(records, **options, n_resamples=39, rng=0)
    low, high = (end[:, None] for end in result.bounds["determinism"])
    rows, windows = ((result.determinism < low) | (result.determinism > high)).nonzero()
    (dots,) = rf.plot.batch(result, ["determinism"]).child_axes[0].lines
    assert 1 in rows
    assert dots.get_xydata().tolist() == np.c_[75 + 150 * windows, rows].tolist()


def test_rolling_profiles_are_a_map_of_the_lags_against_time():
    x = np.random.default_rng(0).normal(size=600)
    result = rf.rolling_rqa(x, y=np.roll(x, 2), window=200, lags=[3, -1, 2, 0])
    (mesh,) = result.plot().child_axes[-1].collections
    assert mesh.get_array().ravel().tolist() == result.profile[:, [1, 3, 2, 0]].T.ravel().tolist()


def test_the_panels_of_windows_share_their_span():
    x = np.random.default_rng(0).normal(size=600)
    x[:200] = np.sin(np.arange(200) / 3)
    result = rf.rolling_rqa(x, [0, 1], window=100, threshold=0.3, min_diagonal=6, lags=range(9))
    assert np.isnan(result.mean_diagonal[-1])
    ((left, right),) = {panel.get_xlim() for panel in result.plot().child_axes}
    assert left < 50 < 550 < right


def test_a_joint_test_shows_the_rate():
    x, y = np.random.default_rng(0).normal(size=(2, 200))
    result = rf.rqa_test(x, [0, 1], y=y, joint=True, n_resamples=19, rng=0)
    assert result.plot().child_axes[0].get_xlabel() == "recurrence rate"


def test_a_long_reconstruction_keeps_its_legend_under_a_title_that_counts_the_same_way():
    x = rf.systems.lorenz(6000, dt=0.03)[:, 0]
    result = rf.reconstruct(x + 0.25 * x.std() * np.random.default_rng(5).normal(size=6000))
    assert result.dimension >= 7
    page = result.plot()
    page.figure.canvas.draw()
    legend = page.child_axes[0].get_legend()
    assert legend.get_window_extent().y1 <= page.title.get_window_extent().y0
    past = sorted(max(result.delays) - delay for delay in result.delays)
    assert page.get_title().startswith(f"{', '.join(map(str, past))} samples into the past")
    assert "into the past" in legend.get_title().get_text()
    pyplot.close("all")
