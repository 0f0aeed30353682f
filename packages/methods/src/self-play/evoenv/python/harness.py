"""Loads `arguments["source"]` and does each of `arguments["jobs"]`. It only observes; the caller judges.

It runs after environment.py, in the same globals. Each step prints one line of JSON at once, so that the caller knows
how far it got if the environment then hangs.
"""

# ruff: noqa: F821 (the base classes and `arguments` are in the shared globals)

import ast
import builtins
import contextlib
import copy
import functools
import io
import json
import math
import random
import re
import sys
import traceback
import types
from collections.abc import Callable
from typing import Any

FILE = "<environment>"
ROUTINES = ("_generate", "_prompt_generate", "_process", "scorer")
MAX_TEXT = 20_000
EMPTY_LIST = "[]"
BASES = {base.__name__: base for base in (VerifiableEnvironment, IntegerEnvironment)}


class Discard(io.TextIOBase):
    def write(self, text: str) -> int:
        return len(text)


def check_imports(tree: ast.Module) -> None:
    for node in ast.walk(tree):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in [node.module or "."] if isinstance(node, ast.ImportFrom) else names:
            if name.split(".")[0] not in [*arguments["imports"], "__future__"]:
                raise ImportError(f"{name} may not be imported")


def load() -> dict[str, str]:
    global Environment
    tree = ast.parse(arguments["source"], FILE)
    check_imports(tree)
    sys.modules["environment"] = types.ModuleType("environment")
    vars(sys.modules["environment"]).update(BASES)
    scope = {"__name__": "candidate", "__builtins__": globals().get("__builtins__", builtins), **BASES}
    exec(compile(tree, FILE, "exec"), scope)
    # A program may define the base class itself, so as to run on its own.
    bases = (*BASES.values(), *(scope[name] for name in BASES if isinstance(scope.get(name), type)))
    classes = [v for v in scope.values() if isinstance(v, type) and issubclass(v, bases) and v not in bases]
    if not classes:
        raise TypeError("there is no subclass of VerifiableEnvironment")
    Environment = classes[-1]
    for name in ROUTINES:
        routine = getattr(Environment, name, None)
        if not callable(routine) or routine is getattr(VerifiableEnvironment, name):
            raise TypeError(f"the class does not define {name}")
    # Unparsing drops comments and layout, so that they cannot pass for novelty.
    functions = [n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef) and n.name == "_generate"]
    statements = functions[-1].body if functions else tree.body
    code = [s for s in statements if not (isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant))]
    template = text_of("prompt_template", getattr(Environment, "prompt_template", None))
    return {"template": template, "body": "\n".join(map(ast.unparse, code))}


def text_of(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > MAX_TEXT:
        raise TypeError(f"{name} must be text of 1 to {MAX_TEXT} characters")
    return value


def canonical(value: Any, depth: int = 0) -> Any:
    """The state without memory addresses."""
    if value is None or isinstance(value, (int, float, str, bytes)):
        return hex(value) if isinstance(value, int) else value
    if isinstance(value, random.Random):
        return hash(value.getstate()[1])
    if depth > 6 or callable(value):
        return None
    if isinstance(value, (set, frozenset)):
        return sorted(repr(canonical(item, depth + 1)) for item in value)
    if isinstance(value, (list, tuple, dict)):
        return [canonical(item, depth + 1) for item in (value.items() if isinstance(value, dict) else value)]
    return canonical(getattr(value, "__dict__", None), depth + 1)


@functools.lru_cache(maxsize=1)
def build(seed: int, difficulty: int) -> Any:
    environment = Environment()
    environment._generate(seed, difficulty)
    return environment, text_of("the prompt", environment._prompt_generate())


def grade(original: Any, response: str) -> dict[str, Any]:
    environment = copy.deepcopy(original)  # A scorer may change its own state.
    try:
        parsed = environment._process(response)
    except ValueError:
        parsed = None
    if parsed is None:
        return {"score": 0, "parsed": False, "isReference": False}
    score = float(environment.scorer(parsed))
    if not math.isfinite(score):
        raise ArithmeticError(f"the score is {score}")
    return {"score": score, "parsed": True, "isReference": bool(parsed == original.ref_answer)}


def grade_empty_list(environment: Any, prompt: str) -> dict[str, Any]:
    """An environment has its own way to write an empty list: a word that its prompt names, brackets, or nothing."""
    for spelling in dict.fromkeys([*re.findall(r"-?\w+", prompt), EMPTY_LIST, ""]):
        with contextlib.suppress(Exception):  # Most of these words are no answer at all.
            if (graded := grade(environment, spelling))["score"] >= 1:
                return graded
    return grade(environment, EMPTY_LIST)


def do(seed: int, difficulty: int, response: str | None = None) -> dict[str, Any]:
    environment, prompt = build(seed, difficulty)
    answer = getattr(environment, "ref_answer", None)
    if answer is None:
        raise TypeError("_generate did not set ref_answer")
    items = answer if isinstance(answer, (list, tuple)) else [answer]

    def graded(text: str) -> dict[str, Any]:
        return grade_empty_list(environment, prompt) if not items and text == EMPTY_LIST else grade(environment, text)

    if response is not None:
        return graded(response)
    reference = text_of("ref_answer", " ".join(map(str, items))).strip() if items else EMPTY_LIST
    state = hash(repr(canonical(vars(environment))))
    return {"prompt": prompt, "reference": reference, "state": state, "score": graded(reference)["score"]}


def report(step: Callable[[], Any]) -> bool:
    try:
        line = {"value": step()}
    except BaseException as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == FILE]
        line = {"error": f"{type(error).__name__}: {error}"[:300] + (f" (line {lines[-1]})" if lines else "")}
    print(json.dumps(line), file=sys.__stdout__, flush=True)
    return "value" in line


sys.stdout = sys.stderr = Discard()
if report(load):
    for job in arguments["jobs"]:
        if not report(functools.partial(do, **job)) and arguments["stopAtError"]:
            break
