"""Every model's result labels in one place. Each topic declares its own, as `result_labels`."""

from lumbung.models import NAMES

from ..topic import topic_for

_LABELS = [topic_for(name).result_labels for name in NAMES]
TABLES = {name: label for labels in _LABELS for name, label in labels.tables.items()}
COLUMNS = {name: label for labels in _LABELS for name, label in labels.columns.items()}
SHARES = {name for labels in _LABELS for name in labels.shares}
