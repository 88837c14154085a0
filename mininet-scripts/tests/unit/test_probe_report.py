import pytest

from holdfast_lab.probe import Arrival, ProbeReport


def report(numbers, *arrivals):
    return ProbeReport.of([Arrival(number, ms / 1000) for number, ms in arrivals], numbers, 1000)


def test_loss_copies_and_reordering_are_told_apart():
    result = report(range(5), (0, 0), (2, 2), (1, 3), (1, 4), (4, 11))
    assert (result.lost, result.duplicates, result.reordered) == (1, 1, 1)
    assert result.longest_gap_ms == pytest.approx(7)


def test_window_ignores_earlier_loss_but_keeps_the_gap_that_leads_into_it():
    result = report(range(101, 103), (0, 0), (100, 100), (101, 120), (102, 121))
    assert (result.sent, result.lost) == (2, 0)
    assert result.longest_gap_ms == pytest.approx(20)


@pytest.mark.parametrize("arrivals, gap", [([(0, 0)], 99), ([(99, 99)], 99), ([], 100)])
def test_stream_that_is_dead_at_either_end_shows_a_gap(arrivals, gap):
    assert report(range(100), *arrivals).longest_gap_ms == pytest.approx(gap)
