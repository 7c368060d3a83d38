import matplotlib
import pytest

from steelpy import Steel, datasets

matplotlib.use("Agg")

VERDICT_WARNINGS = ("The test cannot reach alpha", "The normal approximation")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("small_groups"):
            for start in VERDICT_WARNINGS:
                item.add_marker(pytest.mark.filterwarnings(f"ignore:{start}"))


@pytest.fixture
def iq():
    return datasets.birth_iq()


@pytest.fixture
def iq_model(iq):
    return Steel.from_formula("iq ~ C(group)", iq, control="A")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture
def same_as_clean(iq_model):
    """Checks that a model gives the IQ data's results, group by group."""
    clean = iq_model.fit()

    def check(model, labels="BCD", shifts=True):
        results = model.fit()
        assert sorted(results.pvalues.index, key=str) == sorted(labels, key=str)
        positions = [results.pvalues.index.tolist().index(label) for label in labels]
        assert results.pvalues.iloc[positions].tolist() == pytest.approx(clean.pvalues.tolist())
        if shifts:
            assert results.params.iloc[positions].tolist() == clean.params.tolist()
            assert (results.conf_int().values[positions] == clean.conf_int().values).all()
        return results

    return check
