"""Terminal tables, result files, the workbook, figures and pages."""

from .files import write_result
from .plots import figures
from .stored import read_result

__all__ = ["figures", "read_result", "write_result"]
