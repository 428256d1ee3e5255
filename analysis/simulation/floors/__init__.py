"""The floors that lots can run on. The simulator is handed one, and knows only `Floor`."""

from ....data.schema import FLOORS
from ....data.shop import ShopArrays
from ....runtime.errors import InputError
from .base import Floor, InstantFloor, Throughput
from .machines import EarlyMachinesFloor, MachinesFloor
from .paced import PacedFloor
from .poisson import PoissonFloor

__all__ = [
    "EarlyMachinesFloor",
    "Floor",
    "InstantFloor",
    "MachinesFloor",
    "PacedFloor",
    "PoissonFloor",
    "Throughput",
    "find_floor",
]


def find_floor(name: str, shop: ShopArrays) -> type[Floor]:
    if name not in FLOORS:
        raise InputError(f"floor must be {' or '.join(map(repr, FLOORS))}, not {name!r}")
    return PacedFloor if name == PacedFloor.name else EarlyMachinesFloor if shop.start_early else MachinesFloor
