from xml.etree import ElementTree

from osd import HST, Instance, Penalty, Request, run

NAME = "<script>&"
TREE = HST([("root", "a", 1), ("root", NAME, 1)])


def test_a_long_run_is_a_short_table_in_which_names_stay_text():
    requests = [Request(f"r{i}", ("a", NAME)[i % 2], i, Penalty(deadline=0)) for i in range(30)]
    table = ElementTree.fromstring(run(Instance(TREE, ["root"], requests))._repr_html_())
    caption, _, *rows = table
    assert "cost 59 = service 59 + delay 0" in caption.text
    assert "first 12 of 30 phases" in caption.text
    assert len(rows) == 12
    assert [cell.text for cell in rows[1]] == ["1", "1", NAME, NAME, "r1", "2", NAME]
