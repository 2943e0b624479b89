"""A model's callbacks, compiled and cached by the hash of their source."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from lagcheck.files import import_file, write_whole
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
    module = import_file(name, path)
    needed = {key: signature for key, signature in CALLBACKS.items() if hasattr(module, key)}
    callbacks = {key: compile_callback(getattr(module, key), needed[key]) for key in needed}
    return Program(plan, module.LEVELS, callbacks)
