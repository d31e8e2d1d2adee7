"""Lets kernels take a named tuple of arrays as one pointer.

numba would spell every array of a tuple out as seven or more arguments, in every call. With the
groups that the search passes around, that is slow to compile. In Python nothing changes.
"""

import hashlib
from typing import Any, TypeVar

from numba import typeof, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Group = TypeVar("Group", bound=type)


def by_address(group: Group) -> Group:
    """Decorate a `NamedTuple` that kernels only read fields of."""
    typeof_impl.register(group)(_type_of)
    return group


class _Address(types.Type):  # type: ignore[misc]
    def __init__(self, fields: tuple[str, ...], members: tuple[Any, ...]) -> None:
        self.fields, self.members = fields, types.Tuple(members)
        # The name ends up in the symbol of every function that takes the tuple, so it is short.
        super().__init__(f"Address{hashlib.sha256(f'{fields}{members}'.encode()).hexdigest()[:16]}")


def _type_of(value: Any, _: Any) -> _Address:
    return _Address(value._fields, tuple(typeof(member) for member in value))


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Address

    def generic_resolve(self, address: _Address, name: str) -> Any:
        return address.members[address.fields.index(name)] if name in address.fields else None


def _unbox(address: _Address, value: Any, c: Any) -> Any:
    native = c.unbox(address.members, value)
    slot = cgutils.alloca_once_value(c.builder, native.value)
    return NativeValue(c.builder.bitcast(slot, cgutils.voidptr_t), native.is_error, native.cleanup)


def _load_field(context: Any, builder: Any, address: _Address, pointer: Any, name: str) -> Any:
    members = builder.bitcast(pointer, context.get_value_type(address.members).as_pointer())
    value = builder.load(cgutils.gep_inbounds(builder, members, 0, address.fields.index(name)))
    # The tuple never changes during a call, so its fields can be read once, outside loops.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, address.members[address.fields.index(name)], value)


register_model(_Address)(models.OpaqueModel)
infer_getattr(_Fields)
unbox(_Address)(_unbox)
lower_getattr_generic(_Address)(_load_field)
