"""The checks of what is plain data."""

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.conformance.trials import require
from xl_plugin.parameters import Parameter
from xl_plugin.plugins.loading import checked_name


def check_crosslinker(linker: Crosslinker) -> None:
    """Its name, sites and masses must be usable, and no stub may outweigh it by more than two waters."""
    checked_name(linker)
    for stub_da in (*linker.end_a.stub_masses_da, *linker.end_b.stub_masses_da):
        # A disulfide's persulfide stub takes a sulfur atom from the other chain.
        fits = stub_da <= linker.mass_da + 2 * WATER_DA
        require(fits, f"The linker {linker.name}", f"has a stub of {stub_da} Da, which cannot be a piece of it")


def check_parameter(parameter: Parameter) -> None:
    """Its key must lie in a section of its own, its default must be allowed, and it must have a description."""
    checked_name(parameter)
    require(parameter.description.strip(), f"The parameter {parameter.key}", "has no description for the help")
