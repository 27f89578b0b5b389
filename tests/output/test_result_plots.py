import pytest
from matplotlib.figure import Figure
from support.results import result

import graetz

DRAWN = "run waveform spectrum summary comparisons sweep scan scans solution fit record channel"


@pytest.mark.parametrize("kind", [*DRAWN.split(), "analysis"])
def test_a_result_draws_on_the_axis_that_it_is_given(kind):
    ax = Figure().add_subplot()
    assert result(kind).plot(ax) is ax
    assert ax.has_data()


def test_a_sweep_draws_a_quantity_that_it_does_not_show():
    ax = result("sweep").plot("i(R1) h1", Figure().add_subplot())
    drawn = dict(ax.lines[0].get_xydata().tolist())
    assert [drawn[10], drawn[50]] == pytest.approx([5 / 2**0.5, 1 / 2**0.5])


def test_what_is_no_axis_is_refused():
    with pytest.raises(graetz.InputError, match="ax is an axis of Matplotlib"):
        result("scan").plot("scan.png")
    with pytest.raises(graetz.InputError, match="takes no color"):
        result("scan").plot(color="red")
