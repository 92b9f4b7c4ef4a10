"""How much stock is needed before a lockdown? After Song, Shou and Luo (2022)."""

from .inputs import MODEL, LockdownSettings

solve = MODEL.solve

__all__ = ["MODEL", "LockdownSettings", "solve"]
