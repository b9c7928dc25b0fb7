"""Runs a Python study for mcgrid. bridge-process.ts describes the exchange, and requests.ts the requests."""

from __future__ import annotations

import functools
import importlib
import inspect
import json
import math
import numbers
import os
import platform
import random
import sys
import sysconfig
import traceback
import types
import warnings
from collections.abc import Callable, Mapping
from typing import Any

try:
    import numpy as np
except ImportError:
    sys.exit(3)

Message = dict[str, Any]
# A replication's rng, and its seeds for random and numpy.random.
Start = tuple[np.random.Generator, int, int]

FOLDER = os.path.realpath(sys.argv[1])
SEED_BYTES = 64
SEEDERS: dict[types.ModuleType, Callable[..., None]] = {random: random.seed, np.random: np.random.seed}
# These are mistakes in the code wherever they are raised. A method's other errors are its failures.
MISTAKES = (NameError, TypeError, AttributeError, ImportError, SyntaxError)


class Parameters(types.SimpleNamespace):
    """Gives p.n, and p["n"] too."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


def is_own(file: str) -> bool:
    return file.startswith(FOLDER)


def described(error: BaseException) -> Message:
    """An error's text, and the last line of the study's own files that it passed through."""
    lines = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        lines.append((error.filename, error.lineno))
        text = error.msg
    places = [f"{os.path.relpath(file)}:{line}" for file, line in lines if is_own(file)]
    return {"text": f"{type(error).__name__}: {text}".removesuffix(": "), "place": places[-1] if places else ""}


def failure(error: BaseException) -> Message:
    if isinstance(error, (*MISTAKES, MemoryError)):
        raise error
    return described(error)


def plain(value: Any, depth: int = 2) -> Any:
    """A value as JSON can hold it exactly. Whatever has names becomes {names, values}, which keeps their order."""
    if isinstance(value, float):
        return value if math.isfinite(value) else {"number": str(value)}
    if value is None or isinstance(value, (int, str)):
        return value
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "biufUO":
        return plain(np.squeeze(value.astype(float) if value.dtype.kind == "f" else value).tolist(), depth + 1)
    if depth > 0:
        if isinstance(value, (dict, Mapping)):
            return {"names": [str(name) for name in value], "values": [plain(it, depth - 1) for it in value.values()]}
        if hasattr(value, "_asdict"):
            return plain(value._asdict(), depth)
        if isinstance(value, (list, tuple)):
            return [plain(it, depth - 1) for it in value]
        if type(value).__name__ == "Series" and type(value.index).__name__ != "RangeIndex":
            return {"names": [str(name) for name in value.index], "values": [plain(it, 0) for it in value]}
        if type(value).__name__ in ("Series", "Index", "DataFrame"):
            return plain(value.to_numpy(), depth)
    if isinstance(value, numbers.Real):
        return plain(float(value))
    return None if type(value).__name__ == "NAType" else f"<{type(value).__name__}>"


def version_of(module: types.ModuleType) -> str:
    version = vars(module).get("__version__")
    if isinstance(version, str):
        return version
    from importlib import metadata

    try:
        return metadata.version(module.__name__)
    except metadata.PackageNotFoundError:
        import hashlib

        with open(str(module.__file__), "rb") as file:
            return f"sha256:{hashlib.sha256(file.read()).hexdigest()[:12]}"


def is_package(name: str, module: types.ModuleType) -> bool:
    """Whether a module is the top of a package that is neither Python's nor the study's."""
    if "." in name or name.startswith("_") or getattr(getattr(module, "__spec__", None), "name", None) != name:
        return False
    file = vars(module).get("__file__") or ""
    is_standard = file.startswith(sysconfig.get_path("stdlib")) and "-packages" not in file
    is_standard |= name in getattr(sys, "stdlib_module_names", ())
    return os.path.isfile(file) and not is_standard and not is_own(file)


class ReadySeed(np.random.bit_generator.ISpawnableSeedSequence):
    """Gives PCG64 words that are random already. A SeedSequence would take 30 µs to hash them."""

    def __init__(self, words: Any) -> None:
        self.words = words

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return self.words if (n_words, dtype) == (4, np.uint64) else self.sequence.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self.sequence.spawn(n_children)

    @functools.cached_property
    def sequence(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.words)


def start_from(seed: bytes) -> Start:
    """seeds.ts says which bytes are whose."""
    words: Any = ReadySeed(np.frombuffer(seed, "<u8", 4))
    rng = np.random.Generator(np.random.PCG64(words))
    return rng, int.from_bytes(seed[32:48], "little"), int.from_bytes(seed[48:52], "little")


def seeded(start: Start) -> np.random.Generator:
    """Seeds the two global generators, and gives the third."""
    SEEDERS[random](start[1])
    SEEDERS[np.random](start[2])
    return start[0]


def taking(function: Callable[..., Any], least: int = 1) -> Callable[..., Any]:
    """Passes a function only as many arguments as it asks for."""
    declared = inspect.signature(function).parameters.values()
    asked = [it for it in declared if it.default is it.empty or it.name == "rng"]
    count = max(least, sum(it.kind <= it.VAR_POSITIONAL for it in asked))
    return lambda *arguments: function(*arguments[:count])


def typed(values: Message, defaults: Mapping[str, Any]) -> Parameters:
    """JSON writes 1.0 as 1, which stays an int only if the default is one."""
    floats = {name: float(value) for name, value in values.items() if isinstance(defaults.get(name), float)}
    return Parameters(**{**values, **floats})


def data_frame(columns: dict[str, Any]) -> Any:
    if "pandas" in sys.modules:
        return sys.modules["pandas"].DataFrame(columns)
    return np.rec.fromarrays(list(columns.values()), dtype=[(name, it.dtype) for name, it in columns.items()])


def table(columns: dict[str, list[Any]]) -> Any:
    return data_frame({name: np.array(it, object if isinstance(it[0], str) else float) for name, it in columns.items()})


class Bridge:
    def __init__(self) -> None:
        self.study: Message = {}
        self.cell: Message = {}
        self.warned: list[str] = []
        self.method = self.doing = ""
        self.seen = set(sys.modules) - {"numpy"}
        # Python shows a warning once for each line, so its count would depend on what ran before.
        warnings.simplefilter("always", append=True)
        warnings.showwarning = self.note_warning
        for module in SEEDERS:
            setattr(module, "seed", functools.partial(self.seed_for_study, module))

    def seed_for_study(self, module: types.ModuleType, *arguments: Any, **named: Any) -> None:
        if self.doing == "replicate":
            self.warned.append(f"{module.__name__}.seed was called, so later draws ignore mcgrid's seed. Remove it")
        SEEDERS[module](*arguments, **named)

    def note_warning(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        self.warned.append(f"{self.method}{category.__name__}: {message}")

    def new_packages(self) -> Message:
        names = [] if len(self.seen) == len(sys.modules) else sorted(set(sys.modules) - self.seen)
        self.seen = set(sys.modules)
        return {name: version_of(sys.modules[name]) for name in names if is_package(name, sys.modules[name])}

    def load(self, request: Message, seeds: list[Start], _: Any) -> Message:
        os.chdir(os.path.join(FOLDER, request["folder"]))
        sys.path[0] = os.getcwd()
        definition = self.run_file(request["file"], seeds[0]) if request["file"] else {}
        parameters = definition.get("parameters")
        has_table = isinstance(parameters, dict) and any(isinstance(it, dict) for it in parameters.values())
        for package in request["packages"] + (["pandas"] if has_table or "statistic" in definition else []):
            try:
                importlib.import_module(package)
            except Exception:
                pass  # The study may do without it. If not, its own import says so.
        return {"version": platform.python_version(), "definition": plain(definition, 4)}

    def run_file(self, file: str, seed: Start) -> Message:
        module = sys.modules["__study__"] = types.ModuleType("__study__")
        module.__file__ = sys.argv[0] = os.path.abspath(file)
        del sys.argv[1:]
        seeded(seed)
        with open(file, "rb") as source:
            exec(compile(source.read(), module.__file__, "exec", dont_inherit=True), vars(module))
        fields = ["name", "title", "parameters", "prepare", "replicate", "statistic"]
        if callable(vars(module).get("statistic")):
            fields += ["variables", "options", "resample"]
        self.study = {field: vars(module)[field] for field in fields if field in vars(module)}
        # scikit-learn has a resample too, which a study may import for its own use.
        resample = self.study.get("resample")
        if inspect.isfunction(resample) and not is_own(inspect.unwrap(resample).__code__.co_filename):
            del self.study["resample"]
        functions = {field: taking(value) for field, value in self.study.items() if callable(value)}
        self.study.update(functions)
        return {**self.study, **dict.fromkeys(functions, "<function>")}

    def prepare(self, request: Message, seeds: list[Start], _: Any) -> Message:
        self.cell = request
        is_bootstrap = request["columns"] is not None
        tables = {name: table(request["values"][name]) for name in request["tables"]}
        defaults = self.study.get("options" if is_bootstrap else "parameters", {})
        self.design = typed({**request["values"], **tables}, defaults)
        if "prepare" in self.study and not is_bootstrap:
            self.design = self.study["prepare"](self.design, seeded(seeds[0]))
        return {}

    def outcome(self, name: str, entry: Any) -> Any:
        if callable(entry):
            if self.cell["methods"] and name not in self.cell["methods"]:
                return None
            self.method = f"{name}: "
            try:
                entry = entry()
            except Exception as error:
                entry = error
            self.method = ""
        return failure(entry) if isinstance(entry, Exception) else plain(entry)

    def outcomes(self, request: Message, index: int, rng: np.random.Generator, values: Any) -> Any:
        if self.cell["columns"] is None:
            entries = self.study["replicate"](self.design, rng, request["first"] + index)
        else:
            columns = zip(self.cell["columns"], values.reshape(len(self.cell["columns"]), -1))
            data = data_frame({
                it["name"]: np.array(it["words"], dtype=object)[cells.astype(int)] if it["words"] else cells.copy()
                for it, cells in columns
            })
            if request["resamples"]:
                data = self.study["resample"](data, rng, self.design)
            entries = self.study["statistic"](data, self.design)
        if not isinstance(entries, dict):
            return plain(entries, 3)
        return {"names": list(map(str, entries)), "values": [self.outcome(*entry) for entry in entries.items()]}

    def replicate(self, request: Message, seeds: list[Start], data: Any) -> Message:
        outcomes: list[Any] = []
        warned: list[list[str]] = []
        start = 0
        for index, length in enumerate(request["lengths"]):
            try:
                # Entering this makes Python forget the warnings that it has shown.
                with warnings.catch_warnings():
                    outcomes.append(self.outcomes(request, index, seeded(seeds[index]), data[start:start + length]))
            except np.linalg.LinAlgError as error:
                outcomes.append(described(error))
            except MemoryError:
                raise
            except BaseException as error:
                return {"outcomes": outcomes, "warned": warned, "mistake": described(error)}
            warned.append(self.warned)
            self.warned = []
            start += length
        return {"outcomes": outcomes, "warned": warned}

    def answer(self, request: Message, payload: bytes) -> Message:
        self.warned, self.method, self.doing = [], "", request["do"]
        end = request["count"] * SEED_BYTES
        # All at once, while NumPy's code for it is in the processor's cache. Between replications it is far slower.
        seeds = [start_from(payload[start:start + SEED_BYTES]) for start in range(0, end, SEED_BYTES)]
        try:
            reply: Message = getattr(self, request["do"])(request, seeds, np.frombuffer(payload[end:], "<f8"))
        except MemoryError as error:
            return {"exhausted": described(error)}
        except BaseException as error:
            reply = {"mistake": described(error)}
        return {**reply, "warnings": self.warned[:], "packages": plain(self.new_packages())}


def main() -> None:
    # Copies, so that nothing the study does to its standard streams matters.
    requests, bell = open(os.dup(0), "rb"), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    bridge = Bridge()
    for _ in requests:
        with open(os.path.join(FOLDER, "request"), "rb") as request:
            reply = bridge.answer(json.loads(request.readline()), request.read())
        with open(os.path.join(FOLDER, "draft"), "w") as draft:
            draft.write(json.dumps(reply))
        os.rename(draft.name, os.path.join(FOLDER, "reply"))
        os.write(bell, b"\x06")


if __name__ == "__main__":
    main()
