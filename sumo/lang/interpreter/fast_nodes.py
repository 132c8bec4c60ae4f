# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, assignment, arg-type"
"""A tree-walking interpreter, with inline caches, for the constructs that `main` is made of.

`expressions` and `statements` turn a syntax tree into operations. An operation takes a scope. That
of an expression gives its value, and that of a statement gives None unless it jumps. Rarer
constructs are Python closures with the same interface.

A call or a member access remembers the function that it chose, and the classes of the operands that
it chose it for. The choice is used again only for exactly those classes, so the cache never changes
a result. An operation then takes constant time, apart from its operands and the function it calls.
"""

from collections.abc import Callable, Iterable
from sys import intern
from typing import Any

import cython
from cython.cimports.cpython.dict import PyDict_GetItemWithError
from cython.cimports.cpython.ref import PyObject
from cython.cimports.sumo.lang.interpreter.scope import Scope

from sumo.errors import Place, ScriptError
from sumo.lang.interpreter import access, functions
from sumo.lang.interpreter.functions import BUILTIN_MODULES, NOWHERE, Builtin, Site, blame
from sumo.lang.interpreter.types import Type, construct, describe, members_of
from sumo.lang.syntax.stack import check_depth


@cython.cclass
class Operation:
    """The base class. An instance of it wraps a closure that is written in Python."""

    function: Any

    def __call__(self, scope: Any) -> Any:
        return self.run(scope)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        return self.function(scope)


@cython.cfunc
def _operation(closure: Any) -> Operation:
    if isinstance(closure, Operation):
        return closure
    operation: Operation = Operation()
    operation.function = closure
    return operation


@cython.cclass
class ConstantOperation(Operation):
    value: Any

    def __init__(self, value: Any) -> None:
        self.value = intern(value) if type(value) is str else value

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        return self.value


@cython.cclass
class NameOperation(Operation):
    name: str
    place: Any

    def __init__(self, name: str, place: Place) -> None:
        self.name, self.place = intern(name), place

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        holder: Scope = scope
        while True:
            value: cython.pointer[PyObject] = PyDict_GetItemWithError(holder, self.name)
            if value:
                return cython.cast(object, value)
            if holder.parent is holder:
                break
            holder = holder.parent
        try:
            return cython.cast(object, holder)[self.name]
        except KeyError:
            raise scope.undefined(self.name, self.place) from None


@cython.cclass
class MemberOperation(Operation):
    """`x.name`, or with an index `x.name[i]`."""

    owner: Operation
    name: str
    index: Operation
    place: Any
    kind: Any
    accessor: Any

    def __init__(self, owner: Callable, name: str, index: Callable | None, place: Place) -> None:
        self.owner, self.name, self.place = _operation(owner), name, place
        self.index = None if index is None else _operation(index)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        value = self.owner.run(scope)
        try:
            if type(value) is not self.kind:
                field = members_of(type(value)).fields.get(self.name)
                accessor = field and (field.get if self.index is None else field.at)
                self.kind, self.accessor = type(value), accessor
            accessor = self.accessor
            if self.index is None:
                return access.member(value, self.name) if accessor is None else accessor(value)
            if accessor is None:
                return access.element(access.member(value, self.name), self.index.run(scope))
            return accessor(value, self.index.run(scope))
        except Exception as error:
            blame(error, "this operation", self.place)


@cython.cclass
class Operator(Operation):
    """A function of one operand, or of two."""

    left: Operation
    right: Operation
    place: Any

    def __init__(self, function: Callable, left: Callable, right: Any, place: Place) -> None:
        self.function, self.place, self.left = function, place, _operation(left)
        self.right = None if right is None else _operation(right)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        first = self.left.run(scope)
        second = None if self.right is None else self.right.run(scope)
        try:
            return self.function(first) if self.right is None else self.function(first, second)
        except Exception as error:
            blame(error, "this operation", self.place)


def call(function: Any, arguments: list[Any], place: Place) -> Any:
    try:
        if isinstance(function, functions.Callable):
            return function.call(arguments, place)
        if isinstance(function, Type):
            return construct(function, arguments)
    except Exception as error:
        blame(error, function.name, place)
    raise ScriptError(f"{describe(function)} cannot be called", "", place)


@cython.cclass
class CallOperation(Operation):
    """A call. `name` is that of the function, or empty if another expression gives it."""

    callee: Operation
    name: str
    arguments: tuple
    place: Any
    # The inline cache: the last built-in, the classes of its arguments, the Python function that
    # was chosen for them, and the `Site` to pass first if that function takes one.
    last: tuple

    def __init__(
        self, callee: Callable, name: str, arguments: Iterable[Callable], place: Place
    ) -> None:
        self.callee, self.name, self.place = _operation(callee), name, place
        self.arguments = tuple([_operation(argument) for argument in arguments])
        self.last = (None,)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        function = self.callee.run(scope)
        plain: cython.bint = type(function) is Builtin
        # `best = best(g)` must not hide the built-in from the next call.
        hiding: cython.bint = not plain and self.name in BUILTIN_MODULES
        if hiding and not isinstance(function, functions.Callable | Type):
            function = scope.runtime[self.name]
        values = [cython.cast(Operation, argument).run(scope) for argument in self.arguments]
        if not plain:
            return call(function, values, self.place)
        try:
            last = self.last
            if last[0] is not function or not _are_of(values, last[1]):
                last = self._choose(function, values)
            if last[3] is not None:
                values.insert(0, last[3])
            if len(values) == 2:  # the commonest case, which then needs no tuple
                return last[2](values[0], values[1])
            return last[2](*values)
        except Exception as error:
            blame(error, function.name, self.place)

    @cython.cfunc
    def _choose(self, function: Any, values: list) -> tuple:
        classes = tuple([type(value) for value in values])
        signature = function.signature(values, classes)
        site = Site(function.runtime, self.place) if signature.site else None
        chosen = function, classes, signature.function, site
        if classes in function.chosen:
            self.last = chosen
        return chosen


def call_of(function: Any) -> Any:
    """A function of one argument, to be called many times from Python."""
    if type(function) is not Builtin:
        return function
    return CallOperation(ConstantOperation(function), "", [lambda argument: argument], NOWHERE)


@cython.cfunc
@cython.exceptval(check=False)
def _are_of(values: list, classes: tuple) -> cython.bint:
    i: cython.Py_ssize_t
    for i in range(len(values)):  # noqa: SIM110 (a generator is slow)
        if type(values[i]) is not classes[i]:
            return False
    return True


@cython.cclass
class Block(Operation):
    steps: tuple
    places: tuple

    def __init__(self, steps: Iterable[Callable], places: Iterable[Place]) -> None:
        self.steps, self.places = tuple([_operation(step) for step in steps]), tuple(places)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        i: cython.Py_ssize_t
        for i in range(len(self.steps)):
            try:
                outcome = cython.cast(Operation, self.steps[i]).run(scope)
            except Exception as error:
                blame(error, "this statement", self.places[i])
            if outcome is not None:
                return outcome
        return None


def run_in_lockstep(statements: list, scopes: list) -> list:
    """Run each statement in all the scopes that have not returned. Gives their outcomes."""
    outcomes = [None] * len(scopes)
    i: cython.Py_ssize_t
    for statement in statements:
        operation: Operation = _operation(statement)
        for i in range(len(scopes)):
            if outcomes[i] is None:
                outcomes[i] = operation.run(scopes[i])
    return outcomes


@cython.cclass
class Body(Operation):
    """The body of a function. It checks the depth of the C stack, on which operations recurse."""

    block: Operation

    def __init__(self, block: Callable) -> None:
        self.block = _operation(block)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        here: cython.int = 0
        check_depth(cython.cast(cython.size_t, cython.address(here)))
        return self.block.run(scope)


@cython.cclass
class Branch(Operation):
    test: Operation
    then: Operation
    otherwise: Operation

    def __init__(self, test: Callable, then: Callable, otherwise: Callable) -> None:
        self.test, self.then, self.otherwise = (
            _operation(test),
            _operation(then),
            _operation(otherwise),
        )

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        return self.then.run(scope) if self.test.run(scope) else self.otherwise.run(scope)


@cython.cclass
class Assignment(Operation):
    """`name = value`. `updates` is true if the value mentions the name, as in `n = n + 1`."""

    name: str
    value: Operation
    updates: cython.bint

    def __init__(self, name: str, value: Callable, updates: bool) -> None:
        self.name, self.value, self.updates = intern(name), _operation(value), updates

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        value = self.value.run(scope)
        holder: Scope = scope
        parent: Scope = holder.parent
        name = self.name
        if parent is holder.runtime and (named := members_of(type(value)).named):
            named(value, name)
        while not PyDict_GetItemWithError(holder, name) and holder is not parent:
            holder, parent = parent, parent.parent
        declared = holder.declared
        if holder is parent or (holder is scope and not (declared and name in declared)):
            scope[name] = value
        else:
            scope.assign(name, value, self.updates)
        return None


@cython.cclass
class MemberAssignment(Operation):
    """`x.name = value`"""

    owner: Operation
    name: str
    value: Operation
    kind: Any
    value_kind: Any
    accessor: Any

    def __init__(self, owner: Callable, name: str, value: Callable) -> None:
        self.owner, self.name, self.value = _operation(owner), name, _operation(value)

    @cython.cfunc
    def run(self, scope: Any) -> Any:
        value = self.value.run(scope)
        owner = self.owner.run(scope)
        if type(owner) is not self.kind or type(value) is not self.value_kind:
            accessor = access.plain_setter(type(owner), self.name, type(value))
            self.kind, self.value_kind, self.accessor = type(owner), type(value), accessor
        if self.accessor is None:
            access.set_member(owner, self.name, value)
        else:
            self.accessor(owner, value)
        return None
