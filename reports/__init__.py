"""Terminal tables, result files, the workbook, figures and pages."""

from .files import read_result, write_result
from .plots import figures

__all__ = ["figures", "read_result", "write_result"]
