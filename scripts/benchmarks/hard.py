"""The systems that are hard for multigrid, each beside an easy one."""

import click
from measuring import CASES, CUBE, LCRUN, counts, measure, once, ratio, solve


def penalty(repeats):
    settings = ["constraint=penalty", "penalty_weight=1e5"]
    once(solve("nano", 2, settings=settings))
    commands = {
        name: solve("nano", 5, settings=[*settings, f"linear_solver={name}"])
        for name in ("mumps", "multigrid")
    }
    ratio(measure(commands, repeats), *commands)


def _weights(stiff, refinements, repeats):
    def nano(weight, refinements):
        return solve("nano", refinements, 2, ["constraint=penalty", f"penalty_weight={weight}"])

    once(nano("1e3", 3))
    commands = {f"ζ = {weight}": nano(weight, refinements) for weight in (stiff, "1e3")}
    medians = measure(commands, repeats)
    ratio(medians, *commands)
    counts(medians[f"ζ = {stiff}"][1])


def stiff(repeats):
    _weights("1e7", 5, repeats)


def stiffest(repeats):
    _weights("1e8", 6, repeats)


def soft(repeats):
    """Cells whose lowest modes cost almost nothing."""
    names = ("weak-box", "undulation")
    commands = {name: [*LCRUN, "solve", str(CASES / f"{name}.yaml"), "--json"] for name in names}
    commands["flexo-nano 256²"] = solve("flexo-nano", 5)
    for warm_up in commands.values():
        once(warm_up)
    medians = measure(commands, repeats)
    for name in names:
        ratio(medians, name, "flexo-nano 256²")


def cycles(_):
    """The median cycles of a Newton step, grid by grid."""
    walls = ["problem.boundaries.left={}", "problem.boundaries.front={}"]
    cells = {
        "triangles, strong walls": ("inclusion", 4, ["problem.boundaries.inclusion=null"]),
        "triangles, a weak wall": ("inclusion", 4, []),
        "curved triangles": ("capillary", 5, []),
        "tetrahedra, a weak wall": ("droplet", 2, []),
        "a periodic cube": ("freedericksz", 3, CUBE),
        "a cube with free walls": ("freedericksz", 3, CUBE + walls),
    }
    for title, (name, refinements, settings) in cells.items():
        result = once(solve(name, refinements, 1, [*settings, "linear_solver=multigrid"]))[1]
        steps = [(v["unknowns"], sorted(v["linear_iterations"])) for v in result["levels"][1:]]
        medians = (f"{own[len(own) // 2]} at {unknowns:,}" for unknowns, own in steps)
        click.echo(f"  {title}: {'; '.join(medians)}")


def stretched(_):
    """Cycles on 128² cells of several shapes."""
    plate = "{tilt: 0.5*cos(2*pi*x/width), azimuth: 0.6*sin(2*pi*x/width)}"
    settings = [f"problem.boundaries={{bottom: {plate}, top: {{tilt: 0.1}}}}", "grid.coarse=8"]
    for width in (1, 4, 16, 64):
        result = once(solve("freedericksz", 4, 1, [*settings, f"problem.cell.width={width}"]))[1]
        click.echo(f"  {width}:1: cycles {result['levels'][-1]['linear_iterations']}")


def layers(repeats):
    """An alignment layer of 50 nm on each plate, and 50 um of glass behind it."""
    strips = "[{x: [4.5 um, 7.5 um], voltage: -2.5 V}, {x: [16.5 um, 19.5 um], voltage: 2.5 V}]"
    thin, glass = "thickness: 50 nm, eps: 3.5", "{thickness: 50 um, eps: 5}"
    plates = {"bottom": f"{{{thin}, electrodes: {strips}}}", "top": f"{{{thin}}}"}
    settings = [
        f"problem.boundaries.{name}.layers=[{own}, {glass}]" for name, own in plates.items()
    ]
    settings.append("problem.boundaries.bottom.electrodes=null")
    commands = {
        "with layers": solve("in-plane-switching", ranks=1, settings=settings),
        "without": solve("in-plane-switching", ranks=1),
    }
    for warm_up in commands.values():
        once(warm_up)
    ratio(measure(commands, repeats), *commands)


PARTS = (penalty, stiff, stiffest, soft, cycles, stretched, layers)
