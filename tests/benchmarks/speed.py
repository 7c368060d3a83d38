"""Speed and memory, as ratios to kSamples, SciPy and scikit-posthocs taken in the same run.

    python tests/benchmarks/speed.py [peers] [everyday] [studies] [strata] [scaling] [pairs]
                                     [letters] [checks] [planning] [exact] [far]

Without arguments it runs all but "far", the exact designs at and past the default budget.
Rows that need R with kSamples, or scikit-posthocs, are skipped when those are absent.
"""

import multiprocessing
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from pathlib import Path

import check_costs
import designs
import matplotlib
import numpy as np
import pandas as pd
from planning import planning
from scipy import stats

from steelpy import (
    ExactTooCostlyError,
    Steel,
    SteelDwass,
    SteelDwassStudy,
    SteelStudy,
    SteelWarning,
    datasets,
)

try:
    from scikit_posthocs import posthoc_dscf
except ImportError:
    posthoc_dscf = None

warnings.simplefilter("ignore", SteelWarning)
TREND = "trend"


def seconds(call, at_least=1.0):
    """The best of the runs that fit in `at_least` seconds."""
    times = []
    while sum(times) < at_least:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_mib(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def show(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title, *columns):
    print(f"\n{title}\n")
    show(*columns)
    show(*["---"] * len(columns))


def duration(time_taken):
    return f"{time_taken:.3g} s" if time_taken >= 1 else f"{1000 * time_taken:.3g} ms"


@cache
def has_ksamples():
    check = ["Rscript", "-e", "library(kSamples)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(check, capture_output=True).returncode
    )


def ksamples_seconds(samples, call):
    """Timed inside R, so that starting R is not counted."""
    if not has_ksamples():
        return None
    vectors = ",".join("c(" + ",\n".join(map(repr, sample.tolist())) + ")" for sample in samples)
    script = f"library(kSamples)\nx <- list({vectors})\ncat(system.time({call})[['elapsed']])\n"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "time.R")
        path.write_text(script, encoding="utf-8")
        return float(subprocess.run(["Rscript", path], capture_output=True, check=True).stdout)


def compare(work, ours, peer_seconds, target):
    taken = seconds(ours)
    peer = (
        ("skipped", "")
        if peer_seconds is None
        else (duration(peer_seconds), f"{peer_seconds / taken:.3g}x")
    )
    show(work, duration(taken), *peer, target, f"{peak_mib(ours):.1f}")


def fit(samples, model=Steel, **options):
    return (
        fit_trend(samples, **options)
        if model == TREND
        else model.from_samples(samples).fit(**options)
    )


def fit_trend(samples, **options):
    return Steel.from_samples(samples).fit_trend("greater", **options)


def peers():
    heading("Beside kSamples and SciPy", "work", "steelpy", "peer", "ratio", "target", "peak MiB")
    x = designs.samples("tie-free", 3, 6)
    peer = ksamples_seconds(x, "Steel.test(x, method='exact', alternative='two-sided', Nsim=2e7)")
    compare("exact, 3 x 6", partial(fit, x, method="exact"), peer, "100x")

    for name, x, target in [
        ("IQ data", designs.iq(), "10x"),
        ("6 x 10", designs.samples("tie-free", 6, 10), "10x"),
        ("3 x 100", designs.samples("tie-free", 3, 100), "30x"),
        ("3 x 100 rounded", designs.samples("rounded", 3, 100), "30x"),
        ("5 x 200 five-point", designs.samples("five-point", 5, 200), "100x"),
    ]:
        peer = ksamples_seconds(
            x, "Steel.test(x, method='simulated', alternative='two-sided', Nsim=1e6)"
        )
        ours = partial(fit, x, method="simulated", n_resamples=10**6, rng=0)
        compare(f"1e6 resamples, {name}", ours, peer, target)

    x = designs.samples("tie-free", 3, 3000)
    peer = ksamples_seconds(x, "SteelConfInt(x, alternative='two.sided')")
    compare("intervals, 3 x 3,000", lambda: fit(x).conf_int(), peer, "100x")

    x = designs.samples("tie-free", 3, 6)
    peer = ksamples_seconds(x, "jt.test(x, method='exact', Nsim=2e7)")
    compare("Jonckheere, exact, 3 x 6", partial(fit_trend, x, method="exact"), peer, "100x")
    x = designs.samples("tie-free", 6, 10)
    peer = ksamples_seconds(x, "jt.test(x, method='simulated', Nsim=1e6)")
    ours = partial(fit_trend, x, method="simulated", n_resamples=10**6, rng=0)
    compare("Jonckheere, 1e6 resamples, 6 x 10 (all five steps against one)", ours, peer, "10x")

    big = designs.rows(10**6, 5)

    def by_scipy():
        control, *treatments = (y.to_numpy() for _, y in big.groupby("g", observed=True)["y"])
        return [stats.mannwhitneyu(y, control) for y in treatments]

    ours = lambda: Steel.from_formula("y ~ C(g)", big).fit().pvalues  # noqa: E731
    compare("formula to p-values, 1e6 rows (SciPy)", ours, seconds(by_scipy), "2x")

    small, (control, *treatments) = datasets.birth_iq(), designs.iq()
    peer = seconds(
        lambda: [stats.mannwhitneyu(y, control, method="asymptotic") for y in treatments]
    )
    ours = lambda: Steel.from_formula("iq ~ C(group)", small, "A").fit().pvalues  # noqa: E731
    compare("formula to p-values, IQ data (SciPy)", ours, peer, "0.5x")


def report(data):
    return Steel.from_formula("y ~ g", data).fit().summary()


@cache
def caches():
    modules = [module for name, module in sys.modules.items() if name.startswith("steelpy")]
    return [x for module in modules for x in vars(module).values() if hasattr(x, "cache_clear")]


def uncached(samples):
    for cached in caches():
        cached.cache_clear()
    return fit(samples, SteelDwass)


def spin():
    while True:
        pass


def with_busy_cores(blas_threads):
    """The time of an all-pairs fit of 10 groups, in a new process beside one spinner a core."""
    call = "lambda: speed.uncached(designs.samples('rounded', 10, 10))"
    code = f"import designs, speed; print(speed.seconds({call}, 3))"
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": str(blas_threads)}
    spinners = [multiprocessing.Process(target=spin, daemon=True) for _ in range(os.cpu_count())]
    for spinner in spinners:
        spinner.start()
    try:
        command = [sys.executable, "-c", code]
        return float(subprocess.check_output(command, cwd=Path(__file__).parent, env=environment))
    finally:
        for spinner in spinners:
            spinner.terminate()


def everyday():
    heading("Everyday calls", "call", "time", "yardstick", "its time", "ratio", "target")

    def row(call, taken, yardstick, its_time, target):
        show(
            call, duration(taken), yardstick, duration(its_time), f"{taken / its_time:.3g}", target
        )

    for n_groups, target in ((4, 8), (6, 15)):
        x = designs.samples("rounded", n_groups, 10)
        if posthoc_dscf:
            ours, peer = seconds(partial(uncached, x)), seconds(partial(posthoc_dscf, x))
            row(f"SteelDwass, {n_groups} x 10, nothing cached", ours, "posthoc_dscf", peer, target)
    busy, alone = with_busy_cores(os.cpu_count()), with_busy_cores(1)
    row("the same, 10 x 10, cores busy", busy, "with one BLAS thread", alone, 1)

    big = designs.rows(10**6, 5)
    sort = seconds(partial(np.argsort, big["y"].to_numpy(), kind="stable"))
    yardstick = "a stable argsort of 1e6"
    row("formula to summary(), 1e6 rows", seconds(partial(report, big), 3), yardstick, sort, 4)
    results = fit(designs.samples("rounded", 20, 10), SteelDwass, ties="pairwise")
    taken = seconds(results.relative_effect_test, 3)
    row("relative_effect_test(), all pairs of 20 x 10", taken, yardstick, sort, "")
    matplotlib.use("Agg")
    results = Steel.from_formula("y ~ g", designs.rows(10**5, 5)).fit()
    row("plot_null(), 1e5 rows", seconds(results.plot_null), yardstick, sort, "")


def screen(values, **options):
    return SteelStudy(values, np.repeat(range(4), 10)).fit(**options).pvalues


def mannwhitney_calls(values):
    return [stats.mannwhitneyu(values[i : i + 10], values[:10], axis=0) for i in (10, 20, 30)]


def whole_numbers():
    rng = np.random.default_rng(0)
    effects = np.repeat(range(4), 10)[:, None] * np.tile([0, 0, 0.5], 20)
    normal = rng.normal(effects)
    return {
        "SDs of 1 to 30": (normal * np.linspace(1, 30, 60)).round(),
        "Poisson counts": rng.poisson(np.linspace(1, 20, 60) * (1 + effects / 3)),
        "five grades": (normal + 1.5).round().clip(0, 4),
    }


def study_reports():
    columns = (
        "2,000 endpoints",
        "build and fit",
        "noec(), in fits",
        "summary(), in fits",
        "target",
    )
    heading("Reports of an asymptotic study of 4 x 10", *columns)
    groups = np.repeat(range(4), 10)
    null = np.random.default_rng(0).normal(size=(40, 2000))
    effects = null + groups[:, None] * np.resize([0, 0.2, 0.5], 2000)
    for name, values in {
        "tie-free": null,
        "rounded": null.round(1),
        "tie-free, with effects": effects,
        "rounded, with effects": effects.round(1),
        "five grades, with effects": (effects + 1.5).round().clip(0, 4),
    }.items():

        def fitted(values=values):
            return SteelStudy(values, groups).fit()

        fitting = seconds(fitted, 0.5)
        reports = seconds(lambda: fitted().noec()), seconds(lambda: str(fitted().summary()))
        show(name, duration(fitting), *(f"{taken / fitting - 1:.0f}" for taken in reports), 80)


def studies():
    columns = ("endpoints", "steelpy", "over 3 mannwhitneyu on 20,000", "target", "peak MiB")
    heading("Studies of 4 x 10, rounded", *columns)
    rng = np.random.default_rng(0)
    large = rng.normal(size=(40, 200_000)).round(1)
    usual = large[:, :20_000].copy()
    gappy = np.where(rng.random(usual.shape) < 0.05, np.nan, usual)
    peer = seconds(partial(mannwhitney_calls, usual))
    for name, values, target in [
        ("20,000", usual, 5),
        ("20,000, 5% missing", gappy, ""),
        ("200,000", large, 50),
    ]:
        taken, peak = seconds(call := partial(screen, values), 2), peak_mib(call)
        show(name, duration(taken), f"{taken / peer:.3g}", target, f"{peak:.0f}")

    study_reports()

    columns = ("60 endpoints", "call", "simulated", "auto", "ratio", "target", "exact rows")
    heading('"auto" on whole numbers, a third of them with a dose effect', *columns)
    for name, values in whole_numbers().items():
        study = SteelStudy(values, np.repeat(range(4), 10))
        for call in (study.fit, study.fit_trend):
            simulated = seconds(partial(call, method="simulated", rng=0))
            auto = seconds(partial(call, method="auto"))
            ratio = f"{auto / simulated:.1f}", 4, (call(method="auto").method == "exact").sum()
            show(name, call.__name__, duration(simulated), duration(auto), *ratio)

    heading("Shared nulls, tie-free", "1,000 endpoints", "steelpy", "in single fits")
    values = rng.normal(size=(40, 1000))
    for options in ({"method": "simulated", "rng": 0}, {"method": "exact"}):
        taken = seconds(partial(screen, values, **options))
        single = seconds(partial(screen, values[:, :1], **options))
        show(options["method"], duration(taken), f"{taken / single:.0f}")


def letters():
    """All pairs on many endpoints. The peer's loop is timed on a few, since each costs the same."""
    n_endpoints, n_timed = 2000, 50
    rng = np.random.default_rng(0)
    groups = np.repeat(range(4), 10)
    untied = rng.normal(np.outer(groups, rng.random(10 * n_endpoints) < 0.2))

    def study(values, ties="pooled"):
        return SteelDwassStudy(values, groups).fit(ties=ties).pvalues

    def loop(values):
        for endpoint in values.T[:n_timed]:
            posthoc_dscf(pd.DataFrame({"y": endpoint, "g": groups}), "y", "g")

    columns = ("values", "steelpy", "posthoc_dscf loop", "speed-up", "target", "peak MiB")
    heading("All pairs of 4 x 10, on 2,000 endpoints", *columns)
    for name, values, ties, target in [
        ("tie-free", untied, "pooled", "20x"),
        ("rounded, pairwise ties", untied.round(1), "pairwise", "20x"),
        ("rounded, pooled ties", untied.round(1), "pooled", "2x"),
    ]:
        values = values[:, :n_endpoints].copy()
        peer = posthoc_dscf and seconds(partial(loop, values), 0.1) * n_endpoints / n_timed
        compare(name, partial(study, values, ties), peer, target)

    heading("All pairs, from 2,000 to 20,000 endpoints", "values", "peak memory", "target")
    for name, values in {"tie-free": untied, "rounded, pairwise ties": untied.round(1)}.items():
        parts = values[:, :n_endpoints].copy(), values
        small, large = (peak_mib(partial(study, part, "pairwise")) for part in parts)
        show(name, f"{large / small:.1f}x", "at most 10x")


def checks():
    heading("The checks of verdicts", "call", "now", "in 0.4.0", "ratio", "target")
    for name, now, then in check_costs.beside_the_release():
        show(name, duration(now), duration(then), f"{now / then:.2f}", 1.25)
    heading('Closed testing by "auto"', "data", "closed", "single-step", "ratio", "target")
    for name, closed, single_step in check_costs.closed_testing():
        show(name, duration(closed), duration(single_step), f"{closed / single_step:.1f}", 4)


def in_strata(n_strata, n_each, decimals, model=Steel, is_stratified=True, **options):
    """A call that takes 4 groups from their columns to p-values."""
    strata, groups = np.divmod(np.arange(n_strata * 4 * n_each) // n_each, 4)
    values = np.random.default_rng(0).normal(size=len(groups)).round(decimals)
    return lambda: model(values, groups, strata=strata if is_stratified else None).fit(**options)


def strata():
    columns = ("strata", "values", "exact (20)", "simulated (3)", "all pairs, exact", "simulated")
    heading("Strata, over the unstratified simulation of the same rows", *columns)
    kinds, simulated = {"tie-free": 12, "rounded": 1, "whole": 0}, {"method": "simulated", "rng": 0}
    for (n_strata, n_each), (kind, decimals) in product([(12, 1), (3, 2)], kinds.items()):
        ratios = []
        for model in (Steel, SteelDwass):
            call = partial(in_strata, n_strata, n_each, decimals, model)
            plain = seconds(call(False, **simulated), 0.3)
            for options in ({"method": "exact"}, simulated):
                try:
                    ratios.append(f"{seconds(call(**options), 0.3) / plain:.3g}")
                except ExactTooCostlyError:
                    ratios.append("refused")
        show(f"{n_strata} of 4 x {n_each}", kind, *ratios)

    columns = ("1e5 strata", "over unstratified (10)", "1e6 over 1e5: time", "memory")
    heading("Strata of 4 rows, asymptotic", "values", *columns)
    for kind, decimals in kinds.items():
        small, large = (in_strata(n, 1, decimals) for n in (10**5, 10**6))
        taken, plain = seconds(small), seconds(in_strata(10**5, 1, decimals, is_stratified=False))
        growth = seconds(large) / taken, peak_mib(large) / peak_mib(small)
        show(kind, duration(taken), *(f"{ratio:.3g}" for ratio in (taken / plain, *growth)))


def scaling():
    columns = ("groups", "1e6 rows", "1e7 rows", "time ratio", "MiB at 1e7", "memory ratio")
    heading("fit() and summary(): N log N is a ratio of 11.7, and N of 10", *columns)
    for n_groups in (5, 200):
        calls = [partial(report, designs.rows(n_rows, n_groups)) for n_rows in (10**6, 10**7)]
        (quick, slow), (small, large) = map(seconds, calls), map(peak_mib, calls)
        ratios = f"{slow / quick:.1f}", f"{large:.0f}", f"{large / small:.1f}"
        show(n_groups, duration(quick), duration(slow), *ratios)
    counts = np.random.default_rng(0).multinomial(2 * 10**9, [0.01] * 100, size=5)
    taken = seconds(lambda: Steel.from_counts(pd.DataFrame(counts.T)).fit().summary())
    print(f"\nA table of 100 values by 5 groups, for 1e10 observations: {duration(taken)}")


def in_new_process(function, *arguments):
    """So that caches are cold and the peak memory is this call's own."""
    # A spawned process would inherit this one's peak; one forked from a small server does not.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def time_fit(samples, model, options):
    start = time.perf_counter()
    try:
        outcome = f"p = {fit(samples, model, **options).pvalues.max():.6g}"
    except ExactTooCostlyError as error:
        outcome = "refused: memory" if "GiB" in str(error) else "refused: work"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (
        time.perf_counter() - start,
        peak / 2 ** (20 if sys.platform == "darwin" else 10),
        outcome,
    )


def pairs():
    columns = ("groups", "steelpy", "posthoc_dscf", "ratio", "target", "pairwise ties", "SciPy")
    heading("All pairs, nothing cached: every p-value, but SciPy's integral gives one", *columns)
    rng = np.random.default_rng(0)
    cases = {f"{k} of 10": designs.samples("rounded", k, 10) for k in (4, 10, 20, 50)}
    for k in (20, 50):
        cases[f"{k} of 5 to 15"] = [rng.normal(size=n).round(1) for n in rng.integers(5, 16, k)]
    for name, x in cases.items():
        ours, peer = seconds(partial(uncached, x), 2), ("skipped", "")
        if posthoc_dscf:
            its_time = seconds(partial(posthoc_dscf, x))
            peer = duration(its_time), f"{ours / its_time:.3g}"
        pairwise = seconds(partial(fit, x, SteelDwass, ties="pairwise"))
        normal = "not tried"
        if len(x) <= 20:
            results = fit(x, SteelDwass, ties="pooled")
            cut = results.statistic * results.moments["tau"].to_numpy()
            settings = {"cov": results.cov_statistics(), "lower_limit": -cut, "abseps": 1e-3}
            normal = duration(seconds(partial(stats.multivariate_normal.cdf, cut, **settings)))
        target = {20: 10, 50: 20}.get(len(x), "")
        show(name, duration(ours), *peer, target, duration(pairwise), normal)


def exact_table(title, cases):
    heading(title, "design", "time", "process MiB", "largest p")
    for name, x, model, options in cases:
        taken, peak, outcome = in_new_process(time_fit, x, model, {"method": "exact", **options})
        show(name, duration(taken), f"{peak:.0f}", outcome)


def made_up(model, *shapes, **options):
    family = {SteelDwass: "all pairs, ", TREND: "Jonckheere, "}.get(model, "")
    family += "pairwise ties, " if options else ""
    return [
        (f"{family}{kind}, {g} x {n}", designs.samples(kind, g, n), model, options)
        for kind, g, n in shapes
    ]


def exact():
    free, rounded, five, binary, *_ = designs.KINDS
    cases = [
        ("IQ data, 4 x 6", designs.iq(), Steel, {}),
        *made_up(Steel, (free, 4, 10), (free, 5, 8), (free, 3, 20)),
        *made_up(Steel, (rounded, 4, 8), (rounded, 6, 5), (rounded, 3, 15)),
        *made_up(Steel, (five, 4, 12), (binary, 4, 30)),
        *made_up(SteelDwass, (free, 3, 8), (rounded, 3, 8), (free, 4, 4), (rounded, 4, 4)),
        *made_up(SteelDwass, (five, 3, 15), (binary, 3, 15)),
        ('ceriodaphnia, 5 x 10, "less"', designs.ceriodaphnia(5), Steel, {"alternative": "less"}),
        ("ceriodaphnia, 5 x 10", designs.ceriodaphnia(5), Steel, {}),
        *made_up(Steel, (rounded, 3, 6), (five, 3, 10), ("three-point", 4, 10), ties="pairwise"),
        *made_up(SteelDwass, (rounded, 3, 6), (five, 3, 10), ties="pairwise"),
        *made_up(TREND, (free, 6, 20), (rounded, 6, 4), (rounded, 4, 10), (five, 5, 10)),
        *made_up(Steel, (free, 6, 30)),
    ]
    exact_table("Exact: a whole fit, two-sided unless stated", cases)


def far():
    free, rounded, five, binary, *_ = designs.KINDS
    raised = {"alternative": "less", "exact_budget": 20, "exact_memory": 20}
    cases = [
        *made_up(Steel, (free, 3, 30), (free, 4, 14), (free, 5, 10), (rounded, 8, 5)),
        *made_up(Steel, (five, 4, 20), (five, 6, 8), (binary, 4, 200), (binary, 12, 10)),
        *made_up(SteelDwass, (free, 3, 14), (rounded, 4, 6), (five, 3, 25), (binary, 6, 15)),
        ('tie-free, 6 x 10, "less", raised', designs.samples(free, 6, 10), Steel, raised),
        ('ceriodaphnia, 6 x 10, "less", raised', designs.ceriodaphnia(6), Steel, raised),
    ]
    exact_table('Exact, near the budget; "raised" is exact_budget=20, exact_memory=20', cases)


if __name__ == "__main__":
    sections = {
        section.__name__: section
        for section in (
            peers,
            everyday,
            studies,
            strata,
            scaling,
            pairs,
            letters,
            checks,
            planning,
            exact,
            far,
        )
    }
    for name in sys.argv[1:] or list(sections)[:-1]:
        sections[name]()
