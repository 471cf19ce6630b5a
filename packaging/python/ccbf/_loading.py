"""From a spec to the module that `ccbf generate --with python` writes for it."""
from __future__ import annotations

import atexit
import hashlib
import importlib
import json
import os
import shutil
import subprocess
import tempfile
import types
import warnings
from pathlib import Path
from typing import Any, Literal, Mapping, Protocol, Union, cast

from ._program import PROGRAM

Spec = Union[str, "os.PathLike[str]", Mapping[str, Any]]
_BAD_SPEC = 2  # the program's exit status


class SpecError(ValueError):
    """The spec is wrong. The message is the command's, with the place."""


class SpecWarning(UserWarning):
    """The spec is valid, but unlikely to do what its author wants."""


class FilterModule(Protocol):
    """What every generated module has. The fields of a filter's `params` and `tables` depend on the
    spec, so only a module that is generated beside your code has types for them."""
    NX: int
    NU: int
    NC: int
    PERIOD: float
    DELAY: int
    STATES: tuple[str, ...]
    INPUTS: tuple[str, ...]
    ROWS: tuple[str, ...]
    PARAMETERS: tuple[str, ...]
    TABLES: dict[str, tuple[str, ...]]
    Filter: type[Any]
    Batch: type[Any]
    Status: type[Any]


class _Module(types.ModuleType):
    """Unlike other modules it can be pickled, and so passed to a worker process."""

    def __reduce__(self) -> tuple[Any, ...]:
        return importlib.import_module, (self.__name__,)


def load(spec: Spec, *, real: Literal["double", "float"] = "double",
         set: Mapping[str, Any] | None = None) -> FilterModule:
    """Generates a spec's filter, compiles it unless it is in the cache, and imports it.

    `spec` is a path or a dict. `set` changes it as --set does: {"controller.method": "ecbf"}."""
    changes = [f"--set={key}={_as_yaml(value)}" for key, value in (set or {}).items()]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "filter")
        result = subprocess.run(
            [str(PROGRAM), "generate", _path_of(spec, scratch), f"--output={output}",
             "--with=python", f"--real={real}", *changes],
            capture_output=True, encoding="utf-8", errors="replace")
        message = result.stderr.replace(os.path.join(scratch, ""), "").rstrip()
        if result.returncode != 0:
            raise (SpecError if result.returncode == _BAD_SPEC else OSError)(
                message or f"ccbf ended with status {result.returncode}")
        if message:
            warnings.warn(message, SpecWarning, stacklevel=2)
        name = _keep(output)
    importlib.invalidate_caches()
    module = importlib.import_module(name)
    module.__class__ = _Module
    return cast(FilterModule, module)


def _path_of(spec: Spec, scratch: str) -> str:
    if isinstance(spec, Mapping):
        path = Path(scratch, "<dict>")
        path.write_text(_as_yaml(_with_files_from_here(spec), indent=2), encoding="utf-8")
        return str(path)
    if not isinstance(spec, (str, os.PathLike)):
        raise TypeError(f"a spec must be a path or a dict, not {type(spec).__name__}")
    name = os.fspath(spec)
    return os.path.join(os.curdir, name) if name.startswith("-") else name


def _with_files_from_here(spec: Mapping[str, Any]) -> Mapping[str, Any]:
    """A curve's file lies beside its spec. For a dict, that is the current folder."""
    def moved(curve: Any) -> Any:
        file = curve.get("file") if isinstance(curve, Mapping) else None
        return ({**curve, "file": os.path.abspath(file)} if isinstance(file, (str, os.PathLike))
                else curve)

    curves = spec.get("curves")
    if not isinstance(curves, Mapping):
        return spec
    return {**spec, "curves": {name: moved(curve) for name, curve in curves.items()}}


def _as_yaml(value: Any, indent: int | None = None) -> str:
    """JSON is YAML, and keeps all text as text."""
    try:
        return json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False, default=_plain)
    except (TypeError, ValueError) as error:
        raise SpecError(f"the spec holds a value that it cannot: {error}") from None


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    # As a list, a masked value would be None, which asks for the default.
    if hasattr(value, "mask") and hasattr(value.mask, "any") and value.mask.any():
        raise ValueError("one that is masked")
    if getattr(getattr(value, "dtype", None), "kind", "?") in "fiubU":
        return value.tolist()
    raise TypeError(repr(value))


def _keep(output: Path) -> str:
    """Puts the files in the cache under a hash of them all, and returns the module's name."""
    from . import filters
    files = sorted(output.iterdir())
    digest = hashlib.sha256(repr([(path.name, path.read_bytes()) for path in files]).encode())
    module = next(path.stem for path in files if path.suffix == ".py")
    folder = f"{module}_{digest.hexdigest()[:16]}"
    if not any(_put(files, Path(cache, folder)) for cache in filters.__path__):
        # With no cache that can be written, the filter lasts as long as this process.
        filters.__path__.append(tempfile.mkdtemp(prefix="ccbf-"))
        atexit.register(_remove, filters.__path__[-1], os.getpid())
        shutil.copytree(output, Path(filters.__path__[-1], folder))
    return f"{filters.__name__}.{folder}.{module}"


def _put(files: list[Path], folder: Path) -> bool:
    """Each file appears whole or not at all, so many processes may load one spec at once."""
    try:
        for source in files:
            target = folder / source.name
            if not target.is_file() or target.read_bytes() != source.read_bytes():
                folder.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=folder) as drafts:
                    os.replace(shutil.copy(source, drafts), target)
    except OSError:
        return False
    return True


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # and not a child of a fork
        shutil.rmtree(folder, ignore_errors=True)
