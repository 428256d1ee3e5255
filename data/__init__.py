"""Tables in; a validated, immutable Shop and Policy out."""

from ..runtime.errors import InputError, LotleadError, OutputError, Problem
from .assembly.assemble import read_shop, shop_from_frames
from .policy import Policy
from .policy_files import read_policy
from .shipped import example_shop
from .shop import Shop
from .synthetic import generate_shop
from .writing import write_shop

__all__ = [
    "InputError",
    "LotleadError",
    "OutputError",
    "Policy",
    "Problem",
    "Shop",
    "example_shop",
    "generate_shop",
    "read_policy",
    "read_shop",
    "shop_from_frames",
    "write_shop",
]
