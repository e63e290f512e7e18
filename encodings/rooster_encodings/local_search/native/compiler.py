"""Compiling the kernel to an object file. Only the compiling process imports this module.

Numba is taught one type, a pointer to the kernel's records. With it each function takes a few words where
it would take dozens of arrays, which is what keeps compilation short. It needs nothing of Numba at run time.
"""

import inspect
import operator
from collections.abc import Callable
from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import cfunc, extending, types
from numba.core.typing.templates import AttributeTemplate

from rooster_encodings.local_search.kernel import annealing
from rooster_encodings.local_search.kernel.records import State
from rooster_encodings.local_search.native.layout import fields_of
from rooster_encodings.local_search.native.library import ENTRY, kernel_sources, target_machine

_WORD = ir.IntType(64)
_OPTIONS = {"_nrt": False, "error_model": "numpy"}  # no reference counts and no exceptions


class Pointer(types.Type):
    """To a record, which may be the first of a table."""

    def __init__(self, record: type) -> None:
        self.fields = fields_of(record)
        super().__init__(f"Pointer[{record.__name__}]")

    def type_of(self, field: str) -> Any:
        rows = self.fields[field]
        return types.int64 if rows is None else types.CPointer(types.int64) if rows is int else Pointer(rows)

    def address(self, builder: Any, record: Any, field: str) -> Any:
        return builder.gep(record, [_WORD(list(self.fields).index(field))], inbounds=True)


@extending.register_model(Pointer)
class _PointerModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, pointer: Pointer) -> None:
        super().__init__(manager, pointer, _WORD.as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = Pointer

    def generic_resolve(self, pointer: Pointer, field: str) -> Any:
        return pointer.type_of(field)


@extending.lower_getattr_generic(Pointer)
def _get_field(context: Any, builder: Any, pointer: Pointer, record: Any, field: str) -> Any:
    address = pointer.address(builder, record, field)
    if pointer.fields[field] is None:
        return builder.load(address)
    table = builder.load(builder.bitcast(address, _WORD.as_pointer().as_pointer()))
    table.set_metadata("invariant.load", builder.module.add_metadata([]))  # no table moves during a call
    return table


@extending.lower_setattr_generic(Pointer)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, field: str) -> None:
    pointer, given = signature.args
    record, value = arguments
    builder.store(context.cast(builder, value, given, types.int64), pointer.address(builder, record, field))


@extending.type_callable(operator.getitem)
def _type_row(context: Any) -> Callable[[Any, Any], Any]:
    return lambda table, index: table if isinstance(table, Pointer) else None


@extending.lower_builtin(operator.getitem, Pointer, types.Integer)
def _get_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer, given = signature.args
    table, index = arguments
    words = builder.mul(context.cast(builder, index, given, types.int64), _WORD(len(pointer.fields)))
    return builder.gep(table, [words], inbounds=True)


@extending.intrinsic
def _leading_zeros(context: Any, number: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), lower


@extending.overload_method(types.Integer, "bit_length", jit_options=_OPTIONS)
def _bit_length(number):  # type: ignore[no-untyped-def]  # Numba wants the signature of the lambda
    return lambda number: 64 - _leading_zeros(number)


def compile_kernel() -> bytes:
    for source in kernel_sources():
        module = import_module(f"{annealing.__package__}.{source.stem}")
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                extending.register_jitable(**_OPTIONS)(function)
    entry = cfunc(types.void(Pointer(State), types.int64), **_OPTIONS)(annealing.main)
    code = llvm.parse_assembly(entry.inspect_llvm())
    for item in (*code.functions, *code.global_variables):
        if item.name == entry.native_name:
            item.name = ENTRY
        elif not item.is_declaration:
            item.linkage = "internal"
    machine = target_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(code, passes)
    if needed := [f.name for f in code.functions if f.is_declaration and not f.name.startswith("llvm.")]:
        raise RuntimeError(f"the kernel must stand alone, but calls {', '.join(needed)}")
    return bytes(machine.emit_object(code))
