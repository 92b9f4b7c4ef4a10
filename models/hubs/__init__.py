"""Where should food hubs stand when districts are sealed off? After Perdana et al. (2020)."""

from .inputs import MODEL, HubSettings

solve = MODEL.solve

__all__ = ["MODEL", "HubSettings", "solve"]
