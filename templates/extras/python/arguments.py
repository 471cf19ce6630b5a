_first_byte = ctypes.c_char.from_buffer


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
