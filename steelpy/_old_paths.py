"""The modules that earlier releases' pickles name, and where their classes are now."""

import importlib
import sys

MOVED = {
    "steelpy._model": "steelpy._models",
    "steelpy._study": "steelpy._models",
    "steelpy._inference": "steelpy._procedures",
    "steelpy._inference.doses": "steelpy._procedures.noec",
}


def keep_importable() -> None:
    for old, new in MOVED.items():
        sys.modules[old] = importlib.import_module(new)
