def _wants_lists(x: object) -> bool:
    return isinstance(x, (list, tuple)) or not _HAS_NUMPY


def _doubles(name: str, values: Any, shape: tuple[int, ...]) -> Any:
    """`values` as contiguous doubles. Nothing is broadcast, and text is not taken for numbers."""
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
    return int(values.buffer_info()[0] if isinstance(values, array.array) else values.ctypes.data)


def _filter_rows(controllers: int, keep_state: bool, count: int, t: Any, x: Any,
                 u_nominal: Any) -> tuple[Any, Any]:
    """Filters `count` rows in one call to C."""
    one_time = getattr(t, "shape", None) == () or not hasattr(t, "__len__")
    times = _doubles("t", [t], (1,)) if one_time else _doubles("t", t, (count,))
    states = _doubles("x", x, (count, NX))
    nominals = _doubles("u_nominal", u_nominal, (count, NU))
    u: Any
    statuses: Any
    if _wants_lists(x):
        u, statuses = array.array("d", [0]) * (count * NU), array.array("i", [0]) * count
    else:
        u, statuses = numpy.empty((count, NU)), numpy.empty(count, numpy.intc)
    if not _step_many(controllers, keep_state, count, _address(times), 0 if one_time else 1,
                      _address(states), _address(nominals), _address(u), _address(statuses)):
        raise MemoryError
    if _wants_lists(x):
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
