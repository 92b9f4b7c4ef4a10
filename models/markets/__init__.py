"""Which markets open on which days? After Sitompul, Ariningsih and Setiawan (2020)."""

from .inputs import MODEL, MarketSettings

solve = MODEL.solve

__all__ = ["MODEL", "MarketSettings", "solve"]
