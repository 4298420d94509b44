"""From laboratory quantities to the models' parameters."""

from .system import LabSystem

__all__ = ["LabSystem"]
