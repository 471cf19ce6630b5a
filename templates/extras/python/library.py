_NAME = "@{name}"
_STAMP = "@{version} from the spec with hash @{hash}"
_FOLDER = Path(__file__).resolve().parent
_SOURCES = [_FOLDER / f"{_NAME}.c", _FOLDER / f"{_NAME}_python.c"]
_STALE = (f"{__file__} does not match the C files beside it; "
          "run 'ccbf generate' again, with '--with python'")


def _compile(command: list[str], library: Path) -> None:
    """The library appears whole or not at all, so many processes may import at once."""
    library.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
        draft = Path(scratch) / library.name
        try:
            result = subprocess.run([*command, "-o", str(draft), *map(str, _SOURCES), "-lm"],
                                    capture_output=True, text=True, errors="replace")
        except OSError as error:
            raise ImportError(f"cannot run the C compiler '{command[0]}': {error.strerror}; "
                              "install one, or name yours in $CC") from None
        if result.returncode != 0 or not draft.exists():
            raise ImportError(f"the C compiler '{command[0]}' failed:\n{result.stderr}")
        os.replace(draft, library)


def _find_library() -> str:
    """A library is named after all that went into it, so a stale one is never loaded."""
    try:
        texts = [path.read_bytes() for path in (_FOLDER / f"{_NAME}.h", *_SOURCES)]
    except OSError as error:
        raise ImportError(f"cannot read {error.filename}: {error.strerror}") from None
    if not all(_STAMP.encode() in text for text in texts):
        raise ImportError(_STALE)
    compiler, flags = (shlex.split(os.environ.get(name, ""), posix=os.name == "posix")
                       for name in ("CC", "CFLAGS"))
    # With no fused multiply-add, the numbers are those of `ccbf simulate`.
    command = [*(compiler or ["cc"]), "-std=c99", "-O2", "-ffp-contract=off", "-fPIC", "-shared",
               *(["-Wl,-Bsymbolic"] if sys.platform == "linux" else []), *flags]
    recipe = repr((texts, command, sys.platform, platform.machine(), sys.maxsize))
    name = f"{_NAME}-{hashlib.sha256(recipe.encode()).hexdigest()[:16]}.so"
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    places = [_FOLDER / "__pycache__" / name, Path(cache) / "ccbf" / name]
    for library in places:
        if os.path.exists(library):
            return str(library)
    failures = []
    for library in places:
        try:
            _compile(command, library)
            return str(library)
        except OSError as error:
            failures.append(f"{library.parent}: {error.strerror}")
    raise ImportError("there is nowhere to build the filter: " + "; ".join(failures))


def _function(name: str, *argtypes: Any, quick: bool = False) -> Any:
    """A quick function keeps the interpreter's lock; the others let other threads run."""
    function: Any = (ctypes.PyDLL if quick else ctypes.CDLL)(_LIBRARY)[f"{_NAME}_python_{name}"]
    function.argtypes = argtypes or None
    return function


_LIBRARY = _find_library()
_Pointer, _Size = ctypes.c_void_p, ctypes.c_size_t
_step = _function("step", quick=True)
_step_each, _evaluate = _function("step_each"), _function("evaluate")
_reset = _function("reset", _Pointer, _Size, _Pointer, _Int)
_model = _function("model", _Pointer, _Int, _Pointer, quick=True)
_layout = _function("layout", _Int, quick=True)
_CONTROLLER_BYTES: int = _layout(0)
_IN_FLIGHT_OFFSET: int = _layout(3)
#@if rates
_PREVIOUS_OFFSET: int = _layout(4)
#@end
if [_layout(1), _layout(2)] != [ctypes.sizeof(_Real), ctypes.sizeof(_Public)]:
    raise ImportError(_STALE)
