"""Import only the Mantine components that pwcc uses.

The package defines about 200, which takes a quarter of the server's start. They cannot wait until
first use, because Dash describes each to the browser as the page loads.
"""

import re
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

_PACKAGE = "dash_mantine_components"


def import_used_components() -> None:
    """Those that the application's source names after ``dmc.``."""
    sources = [path.read_text("utf-8") for path in Path(__file__).parents[1].rglob("*.py")]
    used = set(re.findall(r"\bdmc\.([A-Z][a-z]\w*)", "".join(sources)))
    if _PACKAGE in sys.modules or not used:
        return
    index = ModuleType(f"{_PACKAGE}._imports_")  # In place of the one that imports them all.
    vars(index)["__all__"] = []
    sys.modules[index.__name__] = index
    package = import_module(_PACKAGE)
    for name in sorted(used):
        setattr(package, name, getattr(import_module(f"{_PACKAGE}.{name}"), name))
