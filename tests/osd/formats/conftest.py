import pytest

from osd import load_instance


@pytest.fixture
def loaded(tmp_path):
    """Load an instance from texts, which are given in place of the names of files."""

    def load(text, **options):
        for option in options.keys() & {"tree", "points", "distances", "graph"}:
            (tmp_path / option).write_text(options[option], encoding="utf-8")
            options[option] = tmp_path / option
        (tmp_path / "file").write_text(text, encoding="utf-8", newline="")
        return load_instance(tmp_path / "file", **options)

    return load
