import pytest

from fepost import extensions


@pytest.fixture(autouse=True)
def no_plugin_files():
    yield
    extensions.forget_files()


@pytest.fixture
def quick_report(monkeypatch):
    """The report's charts take most of a small run's time, and have tests of their own."""
    monkeypatch.setattr("fepost.report.html.write_report", lambda result, path: path.write_text(result.name))
