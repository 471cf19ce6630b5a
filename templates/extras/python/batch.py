def _require_numpy(field: str) -> None:
    if not _HAS_NUMPY:
        raise ImportError(f"batch.{field} needs NumPy; without it, use batch[i].{field}")


class Batch:
    """Independent controllers that each keep their state, as for vectorised environments.

    `batch[i]` is one of them, as a Filter. `params`, `tables`, `info` and `in_flight` need NumPy:
    they are arrays over all of them, as in `batch.info["H"]`."""
    __slots__ = ("_memory", "_count")

    def __init__(self, count: int) -> None:
        self._count = _whole("count", count)
        if count < 1:
            raise ValueError(f"a batch needs at least one filter, not {count}")
        self._memory = _allocate(self._count)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Filter:
        member = Filter.__new__(Filter)
        member._attach(self._memory, self._position(index))
        return member

    @property
    def params(self) -> Array:
        """A view: writing to it changes the filters."""
        return self._view("params")

    @property
    def tables(self) -> Array:
        """A view, indexed as tables[table][column][filter, slot]."""
        return self._view("tables")

    @property
    def info(self) -> Array:
        """A copy of what happened in each filter's last step that did not return BAD_VALUE."""
        return numpy.array(self._view("info"))

    @property
    def in_flight(self) -> Array:
        """A view, indexed as in_flight[filter, age, input], with the oldest first."""
        _require_numpy("in_flight")
        size = ctypes.sizeof(_Real)
        view: Array = _View((self._count, DELAY, NU), numpy.dtype(_Real), memoryview(self._memory),
                            _IN_FLIGHT_OFFSET, (_CONTROLLER_BYTES, NU * size, size))
        return view

    @overload
    def step(self, t: float | Vector, x: Sequence[Vector],
             u_nominal: Matrix) -> tuple[list[list[float]], list[Status]]:
        ...

    @overload
    def step(self, t: float | Vector, x: Array, u_nominal: Matrix) -> tuple[Array, Array]:
        ...

    def step(self, t: Any, x: Any, u_nominal: Any) -> tuple[Any, Any]:
        """Steps filter i with row i of x and u_nominal. t is one time, or one for each."""
        return _filter_rows(_step_each, ctypes.addressof(self._memory), self._count, t, x,
                            u_nominal)

    def reset(self, which: Iterable[int] | Array | None = None, *, defaults: bool = False) -> None:
        """As Filter.reset, for all, or those that a list of indices or of booleans picks."""
        _reset(self._memory, self._count, None if which is None else self._mask(which), defaults)

    def _mask(self, which: Any) -> bytes:
        items = which.tolist() if hasattr(which, "tolist") else list(which)
        flags = (bool, numpy.bool_) if _HAS_NUMPY else (bool,)
        if len(items) > 0 and all(isinstance(item, flags) for item in items):
            if len(items) != self._count:
                raise ValueError(f"a mask must have length {self._count}, not {len(items)}")
            return bytes(map(bool, items))
        mask = bytearray(self._count)
        for item in items:
            mask[self._position(item)] = 1
        return bytes(mask)

    def _position(self, index: int) -> int:
        index = _whole("an index", index)
        if not -self._count <= index < self._count:
            raise IndexError(f"there is no filter {index} in a batch of {self._count}")
        return index % self._count

    def _view(self, field: str) -> Array:
        _require_numpy(field)
        everything: Array = _View((self._count,), numpy.dtype(_Public), memoryview(self._memory),
                                  strides=(_CONTROLLER_BYTES,))
        return everything[field]

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._count,), (_STAMP, bytes(self._memory))

    def __setstate__(self, saved: tuple[str, bytes]) -> None:
        _restore(ctypes.addressof(self._memory), ctypes.sizeof(self._memory), saved)
