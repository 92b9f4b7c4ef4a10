"""Which truck takes what to which shelter? After Santoso, Prayogo, Parung and Soputra (2019)."""

from .inputs import MODEL, ReliefSettings

solve = MODEL.solve

__all__ = ["MODEL", "ReliefSettings", "solve"]
