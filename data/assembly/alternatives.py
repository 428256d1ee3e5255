"""Two routes of one part are refused while the routings are read, in tables/suspicion.py."""

from ..findings import Findings
from .joined import Joined


def check_one_route(joined: Joined, findings: Findings) -> None:
    pass
