"""What a solve returns to Python."""

from functools import cached_property
from typing import Any

import firedrake as fd
import numpy as np

from lcrun.fem.iterate import Iterate
from lcrun.fem.nodes import Nodes
from lcrun.model.fields import DIRECTOR, POTENTIAL


class Solution:
    """`result`, and the fields of the last finished grid as Firedrake functions.

    The functions and their mesh are in SI, or in a dimensionless cell's own numbers. A field that
    the problem lacks is None, and so are all three if no grid was finished.
    """

    def __init__(self, result: Any, iterate: Iterate | None) -> None:
        self.result, self._iterate = result, iterate

    @cached_property
    def _functions(self) -> dict[str, Any]:
        if self._iterate is None:
            return {}
        system, array = self._iterate.system, self._iterate.vector.array_r
        scales, mesh = system.problem.scales, system.grid.mesh
        mesh.coordinates.dat.data[:] *= scales.length

        def function(name: str, space: Any, values: np.ndarray) -> Any:
            result = fd.Function(space, name=name)
            result.dat.data_wo[:] = values
            return result

        layout = system.layout
        if system.copies:  # no continuous periodic function comes back as −n
            space = system.copies.space_of(DIRECTOR.width)
            copies = system.copies.spread(self._iterate.vector).reshape(-1, layout.block)
            director = copies[:, layout.fields[DIRECTOR]]
        else:
            space = fd.VectorFunctionSpace(mesh, "CG", 2, dim=DIRECTOR.width)
            director = layout.field(array, DIRECTOR)
        if system.problem.domain.has_solids:
            nodes = Nodes(space)
            director = np.where(system.grid.dry_nodes(nodes)[:, None], 0, director)
        made = [function("director", space, director)]
        if POTENTIAL in layout.fields:
            volts = layout.field(array, POTENTIAL)[:, 0] * scales.potential
            made.append(function("potential", fd.FunctionSpace(mesh, "CG", 2), volts))
        if system.multiplier is not None:
            values = array[layout.split_at :] * scales.stiffness / scales.length**2
            made.append(function("multiplier", system.multiplier.function_space(), values))
        return {f.name(): f for f in made}

    @property
    def director(self) -> Any:
        return self._functions.get("director")

    @property
    def potential(self) -> Any:
        return self._functions.get("potential")

    @property
    def multiplier(self) -> Any:
        return self._functions.get("multiplier")
