_pack = struct.Struct(f"{1 + NX + NU}d").pack_into
_DYNAMICS, _CONSTRAINTS, _NOMINAL, _BOUNDS, _BOUNDS_AT, _RECOVERABLE = range(6)


class Filter:
    """One controller, with the spec's defaults. It can be copied and pickled.
    Only one thread may use it at a time."""
    __slots__ = ("_memory", "_address", "_public", "_call", "_doubles", "_x", "_u_nominal", "_u",
                 "_u_array")

    def __init__(self) -> None:
        self._attach(_allocate(1), 0)

    def _attach(self, memory: ctypes.Array[ctypes.c_double], index: int) -> None:
        self._memory = memory
        self._public = _Public.from_buffer(memory, index * _CONTROLLER_BYTES)
        self._address = ctypes.addressof(self._public)
        call = _Call(controller=self._address)
        self._call = ctypes.byref(call)
        doubles: Any = memoryview(call).cast("B")[:8 * (1 + NX + 2 * NU)].cast("d")
        self._doubles, self._x = doubles, doubles[1:1 + NX]
        self._u_nominal, self._u = doubles[1 + NX:-NU], doubles[-NU:]
        self._u_array: Any = numpy.asarray(self._u) if _HAS_NUMPY else None

    @property
    def params(self) -> Params:
        """Its fields may be changed between steps."""
        return self._public.params

    @property
    def tables(self) -> Tables:
        """Their entries may be changed between steps."""
        return self._public.tables

    @property
    def info(self) -> Info:
        """A copy of what happened in the last step that did not return BAD_VALUE."""
        return Info.from_buffer_copy(self._public.info)

    @property
    def in_flight(self) -> Matrix:
        """The DELAY inputs that are sent and yet to act, oldest first. Assign all of them if the
        plant was sent others."""
        return tuple(map(tuple, (_Real * NU * DELAY).from_address(self._address
                                                                  + _IN_FLIGHT_OFFSET)))

    @in_flight.setter
    def in_flight(self, inputs: Matrix) -> None:
        values: Any = array.array("d", _doubles("in_flight", inputs, (DELAY, NU)).tobytes())
        (_Real * (DELAY * NU)).from_address(self._address + _IN_FLIGHT_OFFSET)[:] = values
    #@if rates

    @property
    def previous_input(self) -> Vector:
        """The input from which the rates count. Assign it if the plant has another."""
        return tuple((_Real * NU).from_address(self._address + _PREVIOUS_OFFSET))

    @previous_input.setter
    def previous_input(self, u: Vector) -> None:
        values: Any = array.array("d", _doubles("previous_input", u, (NU,)).tobytes())
        (_Real * NU).from_address(self._address + _PREVIOUS_OFFSET)[:] = values
    #@end

    def reset(self, *, defaults: bool = False) -> None:
        """Forgets all earlier steps. Parameters and tables stay, unless `defaults` is set."""
        _reset(self._address, 1, None, defaults)

    @overload
    def step(self, t: float, x: Sequence[float], u_nominal: Vector) -> tuple[list[float], Status]:
        ...

    @overload
    def step(self, t: float, x: Array, u_nominal: Vector) -> tuple[Array, Status]:
        ...

    def step(self, t: float, x: Any, u_nominal: Any) -> tuple[Any, Status]:
        """The input nearest to u_nominal that keeps the constraints, and the status."""
        kind = type(x)
        try:
            # The quick ways. Copying refuses a wrong shape; the slow way then says why.
            if kind is _ndarray is type(u_nominal) and type(t) in _PLAIN_TYPES:
                if x.dtype is _DOUBLE is u_nominal.dtype:
                    self._doubles[0], self._x[:], self._u_nominal[:] = t, x, u_nominal
                    status = _step(self._call)
                    return self._u_array.copy(), _STATUSES[status]
                if (len(x) == NX and x.dtype.kind in _REAL_KINDS
                        and u_nominal.dtype.kind in _REAL_KINDS):
                    _pack(self._doubles, 0, t, *x.tolist(), *u_nominal.tolist())
                    status = _step(self._call)
                    return self._u_array.copy(), _STATUSES[status]
            if kind is list is type(u_nominal) and len(x) == NX:
                values = [t, *x, *u_nominal]
                # Any of NumPy's values would leave its type on the sum.
                if (type(x[0]) is float and type(sum(values)) is float
                        or _all_plain(map(type, values))):
                    _pack(self._doubles, 0, *values)
                    status = _step(self._call)
                    return self._u.tolist(), _STATUSES[status]
        except (TypeError, ValueError, struct.error):
            pass
        self._load(t, x)
        self._u_nominal[:] = _doubles("u_nominal", u_nominal, (NU,))
        status = _step(self._call)
        return self._u.tolist() if _wants_lists(x) else self._u_array.copy(), _STATUSES[status]

    @overload
    def evaluate(self, t: float | Vector, x: Sequence[Vector],
                 u_nominal: Matrix) -> tuple[list[list[float]], list[Status]]:
        ...

    @overload
    def evaluate(self, t: float | Vector, x: Array, u_nominal: Matrix) -> tuple[Array, Array]:
        ...

    def evaluate(self, t: Any, x: Any, u_nominal: Any) -> tuple[Any, Any]:
        """What `step` would return now for each row of x and u_nominal, to rounding. Changes
        nothing."""
        return _filter_rows(_evaluate, self._address, _length("x", x), t, x, u_nominal)

    def dynamics(self, t: float, x: Vector, u: Vector) -> list[float]:
        """The time derivative of x."""
        self._u_nominal[:] = _doubles("u", u, (NU,))
        return self._ask(_DYNAMICS, NX, t, x)

    def constraints(self, t: float, x: Vector) -> list[float]:
        """Each row as the spec writes it, not negative where it holds."""
        return self._ask(_CONSTRAINTS, NC, t, x)

    def nominal(self, t: float, x: Vector) -> list[float]:
        """The spec's nominal law, clamped to the bounds."""
        return self._ask(_NOMINAL, NU, t, x)

    def bounds(self) -> tuple[list[float], list[float]]:
        """The least and the greatest value of each input, at any state."""
        both = self._ask(_BOUNDS, 2 * NU, 0, self._x.tolist())
        return both[:NU], both[NU:]

    def bounds_at(self, t: float, x: Vector) -> tuple[list[float], list[float]]:
        """The same at one state."""
        both = self._ask(_BOUNDS_AT, 2 * NU, t, x)
        return both[:NU], both[NU:]
    #@if guard

    def recoverable(self, t: float, x: Vector) -> bool:
        """Whether a backup policy passes from x. Ask before starting."""
        return self._ask(_RECOVERABLE, 1, t, x)[0] >= 0
    #@end

    def _load(self, t: float, x: Vector) -> None:
        self._doubles[:1] = _doubles("t", [t], (1,))
        self._x[:] = _doubles("x", x, (NX,))

    def _ask(self, question: int, count: int, t: float, x: Vector) -> list[float]:
        self._load(t, x)
        answer = (ctypes.c_double * count)()
        _model(self._call, question, answer)
        return list(answer)

    def __reduce__(self) -> tuple[Any, ...]:
        return Filter, (), (_STAMP, ctypes.string_at(self._address, _CONTROLLER_BYTES))

    def __setstate__(self, saved: tuple[str, bytes]) -> None:
        _restore(self._address, _CONTROLLER_BYTES, saved)
