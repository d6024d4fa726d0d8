"""Repeat the paper's runs with the choices that it leaves unstated, beside its published figures.

None of this changes what lcrun computes. Run it through scripts/replicate.
"""

import click
import numpy as np

from lcrun.report.paper.published import published_table
from lcrun.report.run import Method

SECTION_5 = ("twist", "tilt-twist", "nano")


def replica(*arguments, **options):
    from replica import replica  # It imports Firedrake, which --help does not need.

    return replica(*arguments, **options)


def halved(iterate):
    """The norm for the energy itself, in place of twice the energy."""
    return iterate.residual_norm / 2


def with_boundary_rows(iterate):
    return iterate.system.gradient(iterate.vector).norm()


def bulging(twist, bulge):
    """A guess that twists evenly from -twist to twist, and leaves the plane by `bulge` midway."""

    def guess(points):
        a, b = twist * (2 * points[:, 1] - 1), bulge * np.sin(np.pi * points[:, 1])
        return np.stack([np.cos(b) * np.cos(a), np.sin(b), np.cos(b) * np.sin(a)], axis=1)

    return guess


def uniform(*n):
    return lambda points: np.tile(n / np.linalg.norm(n), (len(points), 1))


LATE = {"late": True, "norm": halved}
MEETING = {"guess": bulging(np.pi / 4, 0.6)}  # tilt-twist's boundary values


def published(name, *tables):
    found = {}
    for table in reversed(tables):
        found |= {Method.parse(m): values for m, values in published_table(name, table).items()}
    return found


def show(name, method, paper, variants, text=lambda outcome: f"{outcome.cost:.3f}"):
    outcomes = {title: replica(name, method, **own) for title, own in variants.items()}
    texts = (f"{title} {text(own) if own else 'diverged'}" for title, own in outcomes.items())
    click.echo(f"  {name}, {method}: paper {paper}; " + "; ".join(texts))


def costs(names):
    """With nested iteration: test the residual a step late, and halve its norm."""
    for name in names:
        for method, values in published(name, "formulations", "nested-iteration").items():
            is_plain = method.nested and method.constraint != "penalty-renormalized"
            if is_plain and values["cost"] != "diverged":
                variants = {"late and halved": LATE | (MEETING if name == "tilt-twist" else {})}
                if method.constraint == "lagrange":
                    variants = {"late": {"late": True}, "halved": {"norm": halved}} | variants
                show(name, method, values["cost"], variants)


def renormalized(names):
    """Errors and costs from other first guesses."""
    guesses = {
        "twist": {"ours": {}, "bulge 0.3": {"guess": bulging(0, 0.3)}},
        "tilt-twist": {"ours": {}}
        | {f"bulge {b}": {"guess": bulging(np.pi / 4, b)} for b in (0.3, 0.6)},
    }
    for name in (name for name in names if name in guesses):
        for method, values in published(name, "renormalized-steps").items():
            if name == "tilt-twist" or method.weight >= 1e4:
                variants = {title: own | {"cap": 500} for title, own in guesses[name].items()}
                paper = f"{values['error']} at {values['cost']}"
                show(name, method, paper, variants, lambda o: f"{o.error:.3e} at {o.cost:.3f}")


def divergence(names):
    """Where the paper's damped steps diverge: the steps on the first two grids, by first guess."""
    guesses = {
        "twist": {"ours": None, "bulge 0.3": bulging(0, 0.3), "(1, 1, 1)": uniform(1, 1, 1)},
        "nano": {"ours": None, "(1, 1, 1)": uniform(1, 1, 1), "(0, 1, 0)": uniform(0, 1, 0)},
    }
    for name in (name for name in names if name in guesses):
        variants = {
            title: LATE | {"guess": guess, "sides": [8, 16], "cap": 1000}
            for title, guess in guesses[name].items()
        }
        for method, values in published(name, "formulations").items():
            if method.step == "damped" and (method.weight or 0) >= 1e4:
                show(name, method, values["cost"], variants, lambda outcome: outcome.steps)


def boundary_rows(_):
    """Whether the rows of the fixed unknowns can be in the paper's residual, or in its costs."""
    method = Method("lagrange", None, "trust-region")
    outcome = replica("twist", method, norm=with_boundary_rows, cap=100)
    click.echo(f"  twist, with them in the residual: {'converges' if outcome else 'never stops'}")
    # A line of n quadratic elements has 8n pairs of neighbours, and 8n + 1 with two ends; 8n - 9
    # once the ends' rows and columns are gone.
    for title, ends in (("with", 1), ("without", -9)):
        nonzeros = [side * (8 * side + ends) for side in (8, 16, 32, 64, 128, 256, 512)]
        click.echo(f"  one step on each grid, {title} them: {sum(nonzeros) / nonzeros[-1]:.4f} WU")


PARTS = {f.__name__.replace("_", "-"): f for f in (costs, renormalized, divergence, boundary_rows)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--problem", "names", multiple=True, type=click.Choice(SECTION_5))
def main(parts, names):
    for part in parts or PARTS:
        click.echo(f"{part}: {PARTS[part].__doc__}")
        PARTS[part](names or SECTION_5)


if __name__ == "__main__":
    main(prog_name="scripts/replicate")
