NX = @{state_count}
NU = @{input_count}
NC = @{row_count}
PERIOD = @{exact_period}
DELAY = @{delay_periods}  # periods until an input acts
# The names of the entries of x, u and info.h.
#@insert python_names
# The spec's names for the fields of params, and of each table but for `active`, in their order.
#@insert python_settings

_Real = ctypes.c_@{real}
_Int = ctypes.c_int
_Flag = ctypes.c_bool
_INT_LIMIT = 2**31


class Status(enum.IntEnum):
    """Anything but OK means that the filter cannot vouch for u. The C header says why."""
    OK = 0
    INFEASIBLE = 1
    OUTSIDE = 2
    NO_BACKUP = 3
    BAD_VALUE = 4


_STATUSES = tuple(Status)
_Entry = TypeVar("_Entry")


class _Slots(Protocol[_Entry]):
    """A table: a C array, whose length is its capacity."""

    def __len__(self) -> int:
        ...

    def __iter__(self) -> Iterator[_Entry]:
        ...

    def __getitem__(self, slot: int) -> _Entry:
        ...

    def __setitem__(self, slot: int, entry: _Entry) -> None:
        ...


class _Record(ctypes.Structure):
    """A C struct. With empty __slots__, a misspelt field is an error and not a new attribute."""
    __slots__ = ()

    def __init__(self, *values: Any, **named: Any) -> None:
        # A row that left out `active` would be ignored.
        if values and len(values) + len(named) != len(self._fields_):
            raise ValueError(f"{type(self).__name__} takes a value for each of "
                             + ", ".join(field[0] for field in self._fields_))
        super().__init__(*values, **named)

    if not TYPE_CHECKING:  # A type checker would take this to allow any name.
        def __setattr__(self, name, value):
            if type(value) is not float:
                present = type(getattr(self, name))
                if present is float:
                    value = _real(name, value)
                elif present is int:
                    value = _whole(name, value)
                    if not abs(value) < _INT_LIMIT:
                        raise ValueError(f"{name} must be 0 or 1, not {value}")
            super().__setattr__(name, value)

    def __repr__(self) -> str:
        values = ((field[0], getattr(self, field[0])) for field in self._fields_)
        return "{}({})".format(type(self).__name__, ", ".join(
            f"{name}={value[:] if isinstance(value, ctypes.Array) else value}"
            for name, value in values))


#@insert python_records


class _Public(_Record):
    """The start of the C controller."""
    __slots__ = ()
    params: Params
    tables: Tables
    info: Info
    _fields_ = [("params", Params), ("tables", Tables), ("info", Info)]


class _Call(ctypes.Structure):
    """One step's arguments. They cross as one pointer, because ctypes is slow with each."""
    _fields_ = [("t", ctypes.c_double), ("x", ctypes.c_double * NX),
                ("u_nominal", ctypes.c_double * NU), ("u", ctypes.c_double * NU),
                ("controller", ctypes.c_void_p)]


# Many steps' arguments, likewise: t, the count, then the addresses that the C lists.
_pack_rows = struct.Struct("dNPPPPPP").pack
