"""The lab's topologies for plain Mininet: mn --custom topologies.py --topo torus,3x3"""

import inspect
import sys
from pathlib import Path
from typing import Any, Callable


def _builder(prefix: str) -> Callable[..., Any]:
    def build(*size: object) -> Any:
        # Mininet runs this file without setting __file__.
        sys.path.insert(0, str(Path(inspect.getfile(build)).resolve().parent))
        from holdfast_lab import LabError, emulation, shapes
        try:
            return emulation.describe(shapes.named(prefix + "x".join(map(str, size))))
        except LabError as error:
            sys.exit(str(error))

    return build


topos = {name: _builder(f"{name}:") for name in ("ring", "mesh", "grid", "torus", "fattree")}
topos["file"] = _builder("")
