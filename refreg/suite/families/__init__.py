"""The inputs of the suite, by family. Each family says which fault it is after."""

from importlib import import_module

from refreg.suite.families.registry import FAMILIES, LARGE_FAMILIES, Family

__all__ = ["FAMILIES", "LARGE_FAMILIES", "Family"]

_MODULES = "fit line factorizations shortcuts update select inference systems phases invalid large"
for _module in _MODULES.split():
    import_module(f"{__name__}.{_module}")  # importing a module registers its families
