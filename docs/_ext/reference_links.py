"""Link each reference page to the guide and to its source.

Sphinx's viewcode finds only what a class defines itself, and most public methods are inherited
from private base classes. So this extension tells viewcode where each public name is defined.
"""

import inspect
import sys
from functools import cache, cached_property

import steelpy

# A member that is not listed here takes the page of its class.
NAMES_BY_PAGE = {
    "choosing-a-method": "fit method min_pvalues mc_stderr pvalues_by_method ExactTooCostlyError",
    "dose-thresholds": "fit_trend noec TrendResults DoseThresholds ceriodaphnia",
    "figures": "annotate letters plot_groups plot_simultaneous plot_null SteelDwassStudy",
    "getting-started": "SteelResults SteelDwassResults SteelWarning birth_iq",
    "input": "Steel SteelDwass",
    "method": "mannwhitney ranksums moments cov_statistics",
    "planning": "critical_values power sample_size Power SampleSize",
    "reports": """summary summary_frame methods_text seed save load conf_int simultaneous_bounds
        Summary Table SimultaneousBounds""",
    "studies": """SteelStudy StudyResults SteelStudy.fit SteelDwassStudy.fit StudyResults.summary
        StudyResults.summary_frame""",
    "unequal-spreads": "relative_effect_test relative_effects",
}
PAGE_BY_NAME = {name: page for page, names in NAMES_BY_PAGE.items() for name in names.split()}


def guide_page(name):
    """The page of the guide for a name such as "power" or "Steel.fit"."""
    owner, _, member = name.rpartition(".")
    return PAGE_BY_NAME.get(name) or PAGE_BY_NAME.get(member) or PAGE_BY_NAME[owner]


@cache
def definitions():
    """The class or function behind each public name."""
    found = {}
    for name in steelpy.__all__:
        item = getattr(steelpy, name)
        if inspect.ismodule(item):
            found |= {f"{name}.{x}": f for x, f in inspect.getmembers(item, inspect.isfunction)}
            continue
        found[name] = item
        if inspect.isclass(item):
            members = inspect.getmembers(item)
            found |= {f"{name}.{x}": function_of(m) for x, m in members if not x.startswith("_")}
    return {
        name: item
        for name, item in found.items()
        if callable(item) and getattr(item, "__module__", "").startswith("steelpy")
    }


def function_of(member):
    if isinstance(member, property):
        return member.fget
    return member.func if isinstance(member, cached_property) else member


def module_of(app, module, name):
    item = definitions().get(f"{module}.{name}".removeprefix("steelpy."))
    return item and item.__module__


def source_of(app, module):
    """The module's code, and the lines of each public name in it."""
    lines_by_name = {}
    for name, item in definitions().items():
        if item.__module__ == module:
            lines, first = inspect.getsourcelines(item)
            lines_by_name[name.removeprefix("datasets.")] = ("def", first, first + len(lines) - 1)
    return (inspect.getsource(sys.modules[module]), lines_by_name) if lines_by_name else None


def add_link_to_guide(app, what, name, item, options, lines):
    """Put the link below the docstring's first paragraph."""
    start = next(number for number, line in enumerate(lines) if line)
    end = [*lines, ""].index("", start)
    page = guide_page(name.removeprefix("steelpy."))
    lines[end:end] = ["", f"In the guide: :doc:`/{page}`.", ""]


def setup(app):
    app.setup_extension("sphinx.ext.viewcode")
    app.connect("viewcode-follow-imported", module_of)
    app.connect("viewcode-find-source", source_of)
    app.connect("autodoc-process-docstring", add_link_to_guide, priority=900)  # after numpydoc
