"""A model's callbacks, compiled and cached by the hash of their source."""

import hashlib
import importlib.util
import sys
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from lagcheck.files import write_whole
from lagcheck.solve.codegen import generate
from lagcheck.solve.jit import cache_folder, compile_callback
from lagcheck.solve.plan import Plan
from lagcheck.solve.workspace import CALLBACKS


@dataclass(frozen=True)
class Program:
    plan: Plan
    levels: int
    callbacks: dict[str, Any]


@lru_cache(maxsize=256)
def compile_plan(plan: Plan) -> Program:
    source = generate(plan)
    name = f"lagcheck_model_{hashlib.sha256(source.encode()).hexdigest()[:24]}"
    path = cache_folder() / f"{name}.py"  # numba caches only functions that live in a file
    if not path.exists():
        write_whole(path, source)
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    module = sys.modules[name]
    needed = {key: signature for key, signature in CALLBACKS.items() if hasattr(module, key)}
    callbacks = {key: compile_callback(getattr(module, key), needed[key]) for key in needed}
    return Program(plan, module.LEVELS, callbacks)
