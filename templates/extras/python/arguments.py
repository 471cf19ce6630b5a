_ndarray: Any = numpy.ndarray if _HAS_NUMPY else None
_first_byte = ctypes.c_char.from_buffer
_DOUBLE = numpy.dtype(float) if _HAS_NUMPY else None


def _wants_lists(x: object) -> bool:
    return isinstance(x, (list, tuple)) or not _HAS_NUMPY


def _doubles(name: str, values: Any, shape: tuple[int, ...]) -> Any:
    """`values` as contiguous doubles. Nothing is broadcast, and text is not taken for numbers."""
    if type(values) is _ndarray and values.dtype is _DOUBLE and values.shape == shape:
        flags = values.flags
        if flags.c_contiguous and flags.aligned:
            return values
    if not _wants_lists(values):
        given = numpy.asarray(values)
        if given.dtype.kind not in "fiub":
            raise TypeError(f"{name} must hold real numbers, not {given.dtype.name}")
        if given.shape != shape:
            raise ValueError(f"{name} must have shape {shape}, not {given.shape}")
        given = numpy.ascontiguousarray(given, numpy.float64)
        return given if given.flags.aligned else given.copy()
    if _length(name, values) != shape[0]:
        raise ValueError(f"{name} must have length {shape[0]}, not {len(values)}")
    if len(shape) > 1:
        flat = array.array("d")
        for i, row in enumerate(values):
            flat.frombytes(_doubles(f"{name}[{i}]", row, shape[1:]).tobytes())
        return flat
    try:
        return array.array("d", values)
    except TypeError as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None


def _length(name: str, values: Any) -> int:
    if not isinstance(values, (str, bytes, bytearray, dict, set, frozenset)):
        try:
            return len(values)
        except TypeError:
            pass
    raise TypeError(f"{name} must be a list or an array, not {type(values).__name__}")


def _address(values: Any) -> int:
    try:
        return ctypes.addressof(_first_byte(values))
    except TypeError:  # The quick way refuses an array that is read-only.
        return int(values.ctypes.data)


def _filter_rows(function: Any, controllers: int, count: int, t: Any, x: Any,
                 u_nominal: Any) -> tuple[Any, Any]:
    """Filters `count` rows in one call to C."""
    times = None
    if type(t) is not float:
        if getattr(t, "shape", None) == () or not hasattr(t, "__len__"):
            t = _doubles("t", [t], (1,))[0]
        else:
            t, times = 0.0, _doubles("t", t, (count,))
    states = _doubles("x", x, (count, NX))
    nominals = _doubles("u_nominal", u_nominal, (count, NU))
    listed = _wants_lists(x)
    u: Any = array.array("d", [0]) * (count * NU) if listed else numpy.empty((count, NU))
    statuses: Any = array.array("i", [0]) * count if listed else numpy.empty(count, numpy.intc)
    if count and not function(_pack_rows(
            t, count, controllers, 0 if times is None else _address(times), _address(states),
            _address(nominals), _address(u), _address(statuses))):
        raise MemoryError
    if listed:
        return ([u[i * NU:(i + 1) * NU].tolist() for i in range(count)],
                [_STATUSES[status] for status in statuses])
    return u, statuses


def _allocate(count: int) -> ctypes.Array[ctypes.c_double]:
    """New controllers, one after another. The type is only for the alignment."""
    memory = (ctypes.c_double * ((count * _CONTROLLER_BYTES + 7) // 8))()
    _reset(memory, count, None, True)
    return memory


def _restore(address: int, size: int, saved: tuple[str, bytes]) -> None:
    if saved[0] != _STAMP or len(saved[1]) != size:
        raise ValueError("this was saved by another version of the filter")
    ctypes.memmove(address, saved[1], size)
