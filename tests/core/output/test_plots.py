import pytest

from bucketcut import InputError, Instance
from bucketcut.output import plots


def test_any_name_is_drawn_as_it_stands(tmp_path):
    names = [r"$\frac$", "東京"]
    instance = Instance([[0, 1], [1, 0]], [("8:00", None), None], names=names, coordinates=[(0, 0), (0, 0)])
    plots.plot_route(tmp_path / "route.svg", instance, (0, 1, 0))
    picture = (tmp_path / "route.svg").read_text()
    assert all(text in picture for text in (*names, "08:01", "2 stops, cost 2"))


def test_a_depot_alone(tmp_path):
    plots.plot_route(tmp_path / "route.png", Instance([[0]], returns=False), (0,))
    assert (tmp_path / "route.png").read_bytes().startswith(b"\x89PNG")


def test_without_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setattr(plots, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install matplotlib"):
        plots.check_plot_path(tmp_path / "route.png")
