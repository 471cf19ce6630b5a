# A cast to double would drop a mask, an imaginary part or a unit of time without an error, so
# every number that goes to C passes through here. What is masked becomes NaN, and so BAD_VALUE.
_ndarray: Any = numpy.ndarray if _HAS_NUMPY else None
_NUMPY_VALUES = (numpy.ndarray, numpy.generic) if _HAS_NUMPY else ()
_DOUBLE = numpy.dtype(float) if _HAS_NUMPY else None
_REAL_KINDS = "fiub"
_PLAIN_TYPES = {float, int, bool, *((numpy.float64, numpy.float32) if _HAS_NUMPY else ())}
_all_plain = _PLAIN_TYPES.issuperset


def _real(name: str, value: Any) -> float:
    if isinstance(value, _NUMPY_VALUES) and type(value) not in _PLAIN_TYPES:
        given = _real_array(name, value)
        if given.size != 1:
            raise TypeError(f"{name} must hold real numbers, not an array of shape {given.shape}")
        return float(given.item())
    try:
        return float(array.array("d", [value])[0])
    except TypeError as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None


def _real_array(name: str, values: Any) -> Any:
    """A plain array, of any shape."""
    if _is_container(values):
        return numpy.array([_real_array(name, item) for item in values])
    given = numpy.asanyarray(values)
    plain = numpy.asarray(given)
    if plain.dtype.kind not in _REAL_KINDS + "O":
        raise TypeError(f"{name} must hold real numbers, not {plain.dtype.name}")
    mask: Any = getattr(given, "mask", False)
    if mask is not False and mask.any():
        plain = numpy.where(mask, numpy.nan, plain)
    if plain.dtype.kind == "O":
        return numpy.reshape([_real(name, item) for item in plain.flat], plain.shape)
    return plain


def _is_container(values: object) -> bool:
    """Whether NumPy would take it item by item, and so lose the items' masks."""
    return hasattr(values, "__getitem__") and not hasattr(values, "__array__") and not isinstance(
        values, (str, bytes, bytearray, memoryview, dict))


def _whole(name: str, value: Any) -> int:
    if getattr(value, "mask", False):
        raise ValueError(f"{name} must not be masked")
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None


def _doubles(name: str, values: Any, shape: tuple[int, ...]) -> Any:
    """`values` as contiguous doubles. Nothing is broadcast, and text is not taken for numbers."""
    if type(values) is _ndarray and values.dtype is _DOUBLE and values.shape == shape:
        flags = values.flags
        if flags.c_contiguous and flags.aligned:
            return values
    if not _wants_lists(values) and not _is_container(values):
        given = _real_array(name, values)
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
    plain = _all_plain(map(type, values))
    return array.array("d", values if plain else [_real(name, value) for value in values])


def _wants_lists(x: object) -> bool:
    return isinstance(x, (list, tuple)) or not _HAS_NUMPY


def _length(name: str, values: Any) -> int:
    if not isinstance(values, (str, bytes, bytearray, dict, set, frozenset)):
        try:
            return len(values)
        except TypeError:
            pass
    raise TypeError(f"{name} must be a list or an array, not {type(values).__name__}")
