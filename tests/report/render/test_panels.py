"""How `layout` splits a table that is too wide."""

import pytest
from report_helpers import all_pairs_report

from steelpy._report.render.layout import Page, split_into_panels
from steelpy._report.summary import Table

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def page_of(width):
    return Page(lambda line, is_bold: len(line), width, gap=2, least_label_width=12)


def test_an_estimate_and_its_bounds_share_a_panel_on_any_page():
    table = all_pairs_report(["Vehicle control", "Low dose", "High dose"]).tables[1]
    panel_counts = set()
    for width in range(46, 120):
        panels = split_into_panels(table, page_of(width))
        panel_counts.add(len(panels))
        headers = [panel.select(table.headers) for panel in panels]
        assert headers[-1][-3:] == ["shift", "lower", "upper"]
        assert [header for row in headers for header in row[2:]] == list(table.headers[2:])
        assert all(sum(panel.widths) + 2 * (len(panel.widths) - 1) <= width for panel in panels)
    assert panel_counts >= {1, 2, 3}


@pytest.mark.parametrize("spread", [1e-9, 1e-5, 0.01, 10, 1e9])
@pytest.mark.parametrize("labels", [(0, 150, 1000), ("Vehicle control", "10 mg/kg", "100 mg/kg")])
def test_text_and_latex_keep_the_bounds_beside_the_shift(labels, spread):
    table = all_pairs_report(labels, spread).tables[1]
    for rendered in (table.as_text(), table.as_latex()):
        (line,) = (line for line in rendered.splitlines() if "upper" in line)
        assert "shift" in line
        assert "lower" in line


def test_a_long_number_in_a_label_is_not_broken():
    number = "0.30000000000000004"
    table = Table(("dose", *"abcdefgh"), ((number, *["-123456.7890"] * 8),), "l" + "r" * 8)
    assert table.as_text().count(number) == 2
