"""The instance that the arguments of `generate`, `saa` or `worst-case` describe."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generators.catalogue import GENERATORS, STRUCTURES
from generators.networks import is_file
from harness.jobs.specs import InstanceSpec
from harness.running import building
from harness.suites import instance_specs
from stochmatroid import InputError, Instance
from stochmatroid.errors import MissingCostsError
from stochmatroid.formats.structures import is_matrix_file


@dataclass(frozen=True)
class InstanceRequest:
    """An instance as specified on the command line.

    `shape` names a structure, a generator, a real network or a file. A file is read as a structure
    if it holds a matrix or `costs` is given, and otherwise as an instance.
    """

    shape: str
    costs: str | None
    parameters: dict[str, Any]
    seed: int

    def instance(self) -> Instance:
        """Build the instance."""
        spec = self.spec()
        return building.build(spec.recipe, self.seed, spec.attachments)

    def spec(self) -> InstanceSpec:
        """Return the specification from which a suite would build the instance."""
        shape, costs, parameters = self.shape, self.costs, self.parameters
        if shape not in STRUCTURES and shape not in GENERATORS and Path(shape).is_file():
            if costs is None and not is_matrix_file(shape):
                return self._spec_from_file()
            kind = "matrix" if is_matrix_file(shape) else "network"
            shape, parameters = kind, parameters | {kind: shape}
        elif not is_file(shape):
            shape, parameters = "network", parameters | {"network": shape}
        costs = "uniform" if costs is None and shape in STRUCTURES else costs
        return instance_specs.from_generator(shape, costs, parameters, [self.seed], Path())[0]

    def _spec_from_file(self) -> InstanceSpec:
        try:
            return instance_specs.from_file(self.shape, "", self.parameters, [self.seed], Path())[0]
        except MissingCostsError:
            raise
        except InputError as error:
            raise InputError(f"{error}. If the file holds only a network, add --costs") from None
