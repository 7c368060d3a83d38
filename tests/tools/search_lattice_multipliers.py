"""Search for Korobov multipliers, and compare them with those in `_null/asymptotic/lattice.py`.

    python tests/tools/search_lattice_multipliers.py               # the small lattices; seconds
    python tests/tools/search_lattice_multipliers.py --powers 13 --candidates 1024  # all of them
    python tests/tools/search_lattice_multipliers.py --powers 17 18 19 20 21        # minutes

The figure of merit is the weighted P2 criterion. It is the squared worst-case error of the lattice
over smooth periodic integrands, so smaller is better. For n points and the multiplier a,

    P2   = mean over i of prod over j of (1 + weight_j 2 pi**2 B(x_ij)) - 1,
    x_ij = (i a**(j - 1) mod n) / n,    B(x) = x**2 - x + 1/6,    j = 1, ..., 48.

The weights are 0.5 / j, under which the smallest shipped lattices do well. The search is random, so
it need not find the shipped multipliers. It shows how near they are to the best that it finds.
"""

import argparse

import numpy as np

from steelpy._null.asymptotic.lattice import MULTIPLIERS

WEIGHTS = 0.5 / np.arange(1, 49)


def p2_criterion(multiplier: int, n_points: int) -> float:
    x = np.arange(n_points) / n_points
    kernel = 2 * np.pi**2 * (x**2 - x + 1 / 6)
    # Points i and n - i have the same product, so only i = 0 to n / 2 are computed.
    positions = np.arange(n_points // 2 + 1)
    products = np.ones(len(positions))
    for weight in WEIGHTS:
        products *= 1 + weight * kernel[positions]
        positions = (positions * multiplier) & (n_points - 1)  # modulo a power of 2
    total = 2 * products.sum() - products[0] - products[-1]
    return total / n_points - 1


def random_candidates(n_points: int, n_candidates: int, seed: int) -> list[int]:
    """Multipliers that are 3 or 5 modulo 8, whose powers take longest to repeat.

    a and n - a give the same criterion, so the candidates are below n / 2.
    """
    numbers = np.arange(n_points // 2)
    eligible = numbers[np.isin(numbers % 8, [3, 5])]
    return np.random.default_rng(seed).permutation(eligible)[:n_candidates].tolist()


def report(power: int, n_candidates: int, seed: int) -> None:
    n_points = 2**power
    candidates = random_candidates(n_points, n_candidates, seed)
    criteria = np.array([p2_criterion(a, n_points) for a in candidates])
    print(f"n = 2**{power}, {len(candidates)} candidates")
    print(f"  best     a = {candidates[criteria.argmin()]:<8} P2 = {criteria.min():.5g}")
    print(f"  median   {'':<12} P2 = {np.median(criteria):.5g}")
    if n_points in MULTIPLIERS:
        shipped = p2_criterion(MULTIPLIERS[n_points], n_points)
        n_better = (criteria < shipped * (1 - 1e-9)).sum()
        print(
            f"  shipped  a = {MULTIPLIERS[n_points]:<8} P2 = {shipped:.5g}: "
            f"{shipped / criteria.min():.3f} times the best; {n_better} candidates are better"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--powers", type=int, nargs="+", default=[13, 15, 16], help="log2 of n")
    parser.add_argument("--candidates", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for power in arguments.powers:
        report(power, arguments.candidates, arguments.seed)


if __name__ == "__main__":
    main()
