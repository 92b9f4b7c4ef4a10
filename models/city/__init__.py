"""Where to consolidate, how much to stock, which routes? After Saragih, Bahagia, Suprayogi and Syabri."""

from .inputs import MODEL, CitySettings

solve = MODEL.solve

__all__ = ["MODEL", "CitySettings", "solve"]
