def _storable(name: str, values: Any, dtype: Any) -> Any:
    """`values`, checked for an array of `dtype` in the filters' memory."""
    if dtype.names is None:
        given = _real_array(name, values)
        if dtype.base.kind == "i" and not (abs(given) < _INT_LIMIT).all():
            raise ValueError(f"{name} must hold 0 or 1, and nothing masked")
        if dtype.base.kind == "i" and (given % 1).any():
            raise ValueError(f"{name} must hold 0 or 1, not fractions")
        return given
    if isinstance(values, list):
        return [_storable(name, item, dtype) for item in values]
    if isinstance(values, tuple):
        parts = list(values)
    elif getattr(getattr(values, "dtype", None), "names", None):
        parts = [values[field] for field in values.dtype.names]
    else:
        parts = [values] * len(dtype.names)
    if len(parts) != len(dtype.names):
        raise ValueError(f"{name} must have the fields {', '.join(dtype.names)}")
    checked = [_storable(field, part, dtype[field].base) for field, part in zip(dtype.names, parts)]
    if isinstance(values, tuple):
        return tuple(checked)
    whole = numpy.zeros(numpy.shape(values), dtype)
    for field, part in zip(dtype.names, checked):
        whole[field] = part
    return whole


def _unwrapped(value: Any) -> Any:
    """An operand of a NumPy function that may write to a view."""
    if isinstance(value, _View):
        return value.view(_ndarray)
    return _real_array("an operand", value) if hasattr(value, "mask") else value


_ArrayBase: Any = _ndarray or object


class _View(_ArrayBase):  # type: ignore[misc]
    """An array over the filters' memory, which checks what is written to it."""

    def __getitem__(self, key: Any) -> Any:
        item = super().__getitem__(key)
        if not isinstance(item, numpy.void):
            return item
        place = (*key, ...) if isinstance(key, tuple) else (key, ...)
        return super().__getitem__(place).view(_Row)

    def __setitem__(self, key: Any, values: Any) -> None:
        plain = self.view(_ndarray)
        name = key if isinstance(key, str) else "the value"
        plain[key] = _storable(name, values, plain[key].dtype)

    def fill(self, value: Any) -> None:
        self[...] = value

    def put(self, indices: Any, values: Any, mode: str = "raise") -> None:
        super().put(indices, _storable("values", values, self.dtype), mode)

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        outputs = options.get("out", ())
        if outputs:
            options["out"] = tuple(map(_unwrapped, outputs))
        result = getattr(ufunc, method)(*map(_unwrapped, operands), **options)
        return outputs[0] if len(outputs) == 1 else result

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        source = {numpy.copyto: 1, numpy.putmask: 2, numpy.place: 2}.get(function, len(arguments))
        if source < len(arguments) and arguments[0] is self:
            checked = _storable("the value", arguments[source], self.dtype)
            arguments = (*arguments[:source], checked, *arguments[source + 1:])
        return super().__array_function__(function, types, arguments, options)

    def __repr__(self) -> str:
        return repr(self.view(_ndarray))

    def __str__(self) -> str:
        return str(self.view(_ndarray))


class _Row(_View):
    """One record of a view, in place of NumPy's own, which could be written to unchecked."""

    def __len__(self) -> int:
        return len(self.dtype.names)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, self.dtype.names)

    def __getitem__(self, key: Any) -> Any:
        field = self.view(_View)[self._field(key)]
        return field if field.ndim else field[()]

    def __setitem__(self, key: Any, values: Any) -> None:
        super().__setitem__(self._field(key), values)

    def _field(self, key: Any) -> Any:
        return self.dtype.names[key] if isinstance(key, int) else key
