"""Reading Python's statements, with their comments."""

import ast
from collections.abc import Sequence

from derive.output.translator import calls, code, integers, usage
from derive.output.translator.code import BOOLEAN, INTEGER, REAL, Block, Expression, Variable
from derive.output.translator.expressions import ExpressionReader
from derive.output.translator.scope import Scope, element
from derive.output.translator.values import (
    ContextFunction,
    Group,
    Static,
    Untranslatable,
    Value,
    converted,
    refuse_iterator,
    shared_lists,
)

_TRUE = code.Literal(BOOLEAN, "True")
_FALSE = code.Literal(BOOLEAN, "False")
_SHARED = "two names would share a list that is changed; copy it, and each row, with list(...)"
_KEYWORDS = {
    ast.FunctionDef: "a def inside a function",
    ast.ImportFrom: "an import inside a function",
    ast.Import: "an import inside a function",
    ast.ClassDef: "a class",
    ast.Delete: "`del`",
}


def _base_name(node: ast.expr) -> str:
    """The name that an expression such as ``u[k][j]`` starts with."""
    while isinstance(node, ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def _stored_in(nodes: Sequence[ast.AST]) -> set[str]:
    """The names that are assigned to anywhere in this code."""
    names = (each for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name))
    return {each.id for each in names if isinstance(each.ctx, ast.Store)}


def _is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)


class StatementReader:
    """Reads the body of one function. ``results`` holds the types that its first ``return`` fixed."""

    def __init__(self, scope: Scope, is_public: bool) -> None:
        self.scope = scope
        self.results: list[code.Type] = []
        self.keys: list[str] = []  # the names of the results, if they are returned as a dict
        self.failures: list[code.Return] = []  # of `raise`: they return NaN in every result
        self._is_public = is_public
        self._read = ExpressionReader(scope)
        self._ended_flags: list[Variable | None] = []  # for each open loop that has an else
        self._commented = 0  # the last line whose comment is placed
        stores = (
            node for node in ast.walk(scope.source.definition) if isinstance(node, ast.Subscript)
        )
        self._changed = {_base_name(node) for node in stores if isinstance(node.ctx, ast.Store)}

    def block(self, nodes: Sequence[ast.stmt]) -> Block:
        with self.scope.nested() as block:
            for node in nodes:
                if not _is_docstring(node):
                    self._statement(node)
        while block and isinstance(block[0], code.Comment) and not block[0].text:
            del block[0]
        return block

    def _statement(self, node: ast.stmt) -> None:
        scope = self.scope
        text = scope.source.text
        comments = []
        if node.lineno > self._commented:
            for comment in text.above(node.lineno):
                scope.emit(code.Comment(comment))
            self._commented = node.lineno if hasattr(node, "body") else node.end_lineno or 0
            comments = list(map(text.comment, range(node.lineno, self._commented + 1)))
        count = len(scope.block)
        with scope.at(node):
            reader = getattr(self, f"_read_{type(node).__name__}", None)
            if reader is None:
                name = _KEYWORDS.get(type(node), f"`{type(node).__name__.lower()}`")
                raise Untranslatable(f"{name} cannot be translated")
            reader(node)
        if any(comments) and len(scope.block) > count:
            scope.block[-1].comment = " ".join(filter(None, [*comments, scope.block[-1].comment]))

    def _read_Pass(self, node: ast.Pass) -> None:
        pass

    def _read_Expr(self, node: ast.Expr) -> None:
        self._read.value(node.value)
        raise Untranslatable("a statement that only has side effects cannot be translated")

    def _read_AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self._assign(node.target, node.value)

    def _read_Assign(self, node: ast.Assign) -> None:
        if len(node.targets) == 1:
            self._assign(node.targets[0], node.value)
            return
        value = self._read.value(node.value)
        if not isinstance(value, Group | code.Literal):
            value = self.scope.stored(value, "shared")
        elif _names_in(value) & _stored_in(node.targets):  # as in a, b = c, d = b, a
            value = Group(
                tuple(self.scope.stored(each, "shared") for each in self.scope.items(value))
            )
        self._refuse_aliases(value, node.targets)
        for target in node.targets:
            self._store(target, value)

    def _refuse_aliases(self, value: Value, holders: Sequence[ast.expr]) -> None:
        """Python's names can share a list, where the other languages copy an array."""
        is_list = isinstance(value, Group) or isinstance(getattr(value, "type", None), code.Array)
        if is_list and any(_base_name(holder) in self._changed for holder in holders):
            raise Untranslatable(_SHARED)

    def _assign(self, target: ast.expr, node: ast.expr) -> None:
        if isinstance(node, ast.IfExp):
            branches: list[ast.stmt] = [
                ast.copy_location(ast.Assign([target], side), side)
                for side in (node.body, node.orelse)
            ]
            self._read_If(ast.If(node.test, branches[:1], branches[1:]))
            return
        if isinstance(node, ast.Call):
            value = self._call_into(target, node)
        else:
            value = self._read.value(node)
            self._refuse_shared_lists(target, node)
        if value is not None:
            self._store(target, value)
        if isinstance(target, ast.Name) and self.scope.assigned.count(target.id) == 1:
            known = self.scope.known_integer(value) if value else None
            variable = self.scope.names[target.id]
            is_parameter = target.id in (each.arg for each in self.scope.source.parameters)
            if known is not None and isinstance(variable, Variable) and not is_parameter:
                self.scope.known[variable] = known

    def _refuse_shared_lists(self, target: ast.expr, node: ast.expr) -> None:
        for part in node.elts if isinstance(node, ast.Tuple | ast.List) else [node]:
            is_copy = isinstance(getattr(part, "slice", None), ast.Slice)
            if _base_name(part) and not is_copy:
                with self.scope.nested():  # only to see the type
                    value = self._read.value(part)
                is_unpacked = part is node and isinstance(target, ast.Tuple | ast.List)
                if not is_unpacked:
                    self._refuse_aliases(value, [part, *getattr(target, "elts", [target])])

    def _call_into(self, target: ast.expr, node: ast.Call) -> Value | None:
        """Send the results of a call straight to their variables if that is safe, or else return them."""
        scope = self.scope
        callee, arguments, keywords = self._read.call_parts(node)
        if not (isinstance(callee, Static) and calls.is_method(callee)):
            return calls.call(scope, callee, arguments, keywords)
        function, given = calls.prepared(scope, callee.thing, arguments, keywords)
        passed_on = set(usage.mentioned(*given)) if usage.returns_an_argument(function) else set()
        if passed_on and {_base_name(target), *(each.name for each in passed_on)} & self._changed:
            raise Untranslatable(
                f"{function.name} may return the list that it is given, which is changed"
            )
        names = (
            target.elts if isinstance(target, ast.Tuple) and len(function.results) > 1 else [target]
        )
        are_names = all(isinstance(name, ast.Name) for name in names)
        if function.is_expression or not are_names or len(names) != len(function.results):
            return calls.results_of(scope, function, given)
        targets: list[Variable] = []
        copies = []
        for name, result in zip(map(_base_name, names), function.results, strict=True):
            if name == "_":
                targets.append(scope.fresh(f"unused_{result.name}", result.type))
                continue
            variable = scope.variable(name, result.type)
            if variable.type != result.type or variable in (*usage.mentioned(*given), *targets):
                targets.append(scope.fresh(f"new_{name}", result.type))
                copies.append((variable, targets[-1]))
            else:
                targets.append(variable)
        scope.emit(code.Invoke(function, given, tuple(targets)))
        for variable, temporary in copies:
            scope.assign(variable, temporary)
        return None

    def _leaves(self, target: ast.expr, value: Value) -> list[tuple[ast.expr, Value]]:
        if isinstance(target, ast.Name | ast.Subscript):
            return [] if _base_name(target) == "_" else [(target, value)]
        return [leaf for pair in self._read.paired(target, value) for leaf in self._leaves(*pair)]

    def _store(self, target: ast.expr, value: Value) -> None:
        """Python works out all values before it assigns any."""
        pairs = self._leaves(target, value)
        names = [_base_name(each) for each, _ in pairs]
        ready = []
        for index, (each, item) in enumerate(pairs):
            refuse_iterator(item)
            shared = shared_lists(item) & set(self.scope.names)
            if shared and {names[index], *shared} & self._changed:
                raise Untranslatable(_SHARED)
            if index and set(names[:index]) & _names_in(item):
                item = self.scope.stored(item, f"new_{names[index]}")
            ready.append((each, item))
        for each, item in ready:
            if isinstance(each, ast.Name) and self._is_function_alias(each.id, item):
                self.scope.names[each.id] = item
            else:
                self.scope.assign(self._place(each, item), item)

    def _is_function_alias(self, name: str, value: Value) -> bool:
        """Whether a name only stands for a function, as in ``sqrt = ctx.sqrt``."""
        is_only_assignment = name not in self.scope.names and self.scope.assigned.count(name) == 1
        return isinstance(value, Static | ContextFunction) and is_only_assignment

    def _place(self, target: ast.expr, value: Value) -> Variable | code.Element:
        if isinstance(target, ast.Name):
            return self.scope.variable(target.id, self.scope.type_of(value))
        name = _base_name(target)
        if name in (each.arg for each in self.scope.source.parameters):
            raise Untranslatable(
                f"the parameter {name} cannot be changed; work on a copy, list({name})"
            )
        place = self._read.value(target)
        if not (isinstance(place, code.Element) and place.array.name == name):
            raise Untranslatable("only one element of a local list can be assigned to")
        return place

    def _read_AugAssign(self, node: ast.AugAssign) -> None:
        old = self._read.value(node.target)
        if not isinstance(getattr(old, "type", None), code.Scalar):
            raise Untranslatable("only a number can be changed in place; an array keeps its size")
        self._store(node.target, self._read.arithmetic(node.op, old, self._read.value(node.value)))

    def _read_If(self, node: ast.If) -> None:
        condition = self._read.condition(node.test)
        self.scope.emit(code.If(condition, self.block(node.body), self.block(node.orelse)))

    def _read_Assert(self, node: ast.Assert) -> None:
        condition = code.Unary(BOOLEAN, "not", self._read.condition(node.test))
        self.scope.emit(code.If(condition, [self._failure()], []))

    def _read_Raise(self, node: ast.Raise) -> None:
        self.scope.emit(self._failure())

    def _failure(self) -> code.Return:
        if not self._is_public:
            raise Untranslatable("only the exported function itself may raise; return ctx.nan here")
        self.failures.append(code.Return(()))
        return self.failures[-1]

    def _read_Break(self, node: ast.Break) -> None:
        if flag := self._ended_flags[-1]:
            self.scope.assign(flag, _FALSE)
        self.scope.emit(code.Jump("break"))

    def _read_Continue(self, node: ast.Continue) -> None:
        self.scope.emit(code.Jump("continue"))

    def _read_While(self, node: ast.While | ast.For) -> None:
        flag = self.scope.stored(_TRUE, "ran_out") if node.orelse else None
        self._ended_flags.append(flag)
        self.scope.emit(self._while(node) if isinstance(node, ast.While) else self._for(node))
        self._ended_flags.pop()
        if flag:
            self.scope.emit(code.If(flag, self.block(node.orelse), []))

    _read_For = _read_While

    def _while(self, node: ast.While) -> code.Statement:
        with self.scope.nested() as needed:
            condition = self._read.condition(node.test)
        if not needed:
            return code.While(condition, self.block(node.body))
        test = code.If(code.Unary(BOOLEAN, "not", condition), [code.Jump("break")], [])
        return code.While(_TRUE, [*needed, test, *self.block(node.body)])

    def _for(self, node: ast.For) -> code.Statement:
        scope = self.scope
        if isinstance(node.iter, ast.Call) and ast.unparse(node.iter.func) == "range":
            return self._counted(node, self._read.values(node.iter.args))
        items = scope.items(self._read.value(node.iter))
        counter = scope.fresh("place", INTEGER)
        # The items are read before the loop, one array for each name.
        if _names_in(Group(items)) & self._changed_in(node):
            raise Untranslatable(
                "a list cannot be changed in a loop over it; loop over range(len(...))"
            )
        rows = [self._leaves(node.target, item) for item in items]
        columns = [
            (each[0][0], Group(tuple(item for _, item in each))) for each in zip(*rows, strict=True)
        ]
        arrays = [scope.stored(column, f"each_{_base_name(name)}") for name, column in columns]
        extents = {}
        with scope.nested() as body:
            for (name, column), array in zip(columns, arrays, strict=True):
                item = element(array, counter)
                if _base_name(name) in scope.integers and isinstance(item, Expression):
                    item = code.Conversion(INTEGER, item)
                self._refuse_aliases(item, [name])
                self._store(name, item)
                known = [
                    each for each in map(scope.known_integer, column.items) if each is not None
                ]
                if len(known) == len(items) and _base_name(name) not in _stored_in(node.body):
                    extent = integers.Extent(code.integer(min(known)), code.integer(max(known)))
                    extents[Variable(INTEGER, _base_name(name))] = extent
        with scope.counting(extents):
            body += self.block(node.body)
        return code.For(counter, code.integer(0), code.integer(len(items)), 1, body)

    def _changed_in(self, loop: ast.For) -> set[str]:
        """The lists of which a loop changes an element."""
        nodes = (node for node in ast.walk(loop) if isinstance(node, ast.Subscript))
        return {_base_name(node) for node in nodes if isinstance(node.ctx, ast.Store)}

    def _counted(self, node: ast.For, arguments: Sequence[Value]) -> code.Statement:
        scope = self.scope
        if not (isinstance(node.target, ast.Name) and 1 <= len(arguments) <= 3):
            raise Untranslatable("a loop over a range has one name, and up to three bounds")
        name = node.target.id
        step = scope.size(arguments[2]) if len(arguments) == 3 else 1
        if step == 0:
            raise Untranslatable("the step of a range cannot be 0")
        stored = _stored_in(node.body)
        bounds: list[Expression] = []
        for bound in arguments[:2] if len(arguments) > 1 else (code.integer(0), arguments[0]):
            bound = converted(bound, INTEGER, "a bound of a range")
            is_changed = _names_in(bound) & {name, *stored, *self._changed_in(node)}
            bounds.append(scope.stored(bound, "bound") if is_changed else bound)

        # In Python the name outlives the loop with its last value, and assigning to it changes no count.
        is_plain = name != "_" and name not in stored and self._is_only_a_counter(name)
        counter = scope.variable(name, INTEGER) if is_plain else scope.fresh("count", INTEGER)
        with scope.nested() as body:
            if not is_plain:
                self._store(node.target, counter)
        extent = integers.extent_of_range(
            scope.resolved(bounds[0]), scope.resolved(bounds[1]), step
        )
        with scope.counting({} if name in stored else {Variable(INTEGER, name): extent}):
            body += self.block(node.body)
        return code.For(counter, bounds[0], bounds[1], step, body)

    def _is_only_a_counter(self, name: str) -> bool:
        """Whether a name occurs only within loops over a range that count with it."""

        def occurs(node: ast.AST) -> bool:
            if isinstance(node, ast.For) and _base_name(node.target) == name:
                is_range = ast.unparse(node.iter).startswith("range(")
                stores = (
                    each
                    for line in node.body
                    for each in ast.walk(line)
                    if isinstance(each, ast.Name)
                )
                is_stored = any(
                    each.id == name and isinstance(each.ctx, ast.Store) for each in stores
                )
                return is_stored or not is_range or any(map(occurs, [node.iter, *node.orelse]))
            is_it = name in (getattr(node, "id", None), getattr(node, "arg", None))
            return is_it or any(map(occurs, ast.iter_child_nodes(node)))

        return not occurs(self.scope.source.definition)

    def _read_Return(self, node: ast.Return) -> None:
        scope = self.scope
        if node.value is None:
            raise Untranslatable("a function must return numbers")
        if isinstance(node.value, ast.IfExp):
            sides = (node.value.body, node.value.orelse)
            branches: list[ast.stmt] = [ast.copy_location(ast.Return(side), side) for side in sides]
            self._read_If(ast.If(node.value.test, branches[:1], branches[1:]))
            return
        value = (
            self._by_keys(node.value)
            if isinstance(node.value, ast.Dict)
            else self._read.value(node.value)
        )
        if self.results:
            is_several = len(self.results) > 1
        else:
            is_record = isinstance(getattr(value, "type", None), code.Record)
            is_tuple = isinstance(value, Group) and not value.is_list and len(value.items) > 1
            is_several = is_tuple or (is_record and self._is_public)
        values = scope.items(value) if is_several else (value,)
        held = {name for each in values if isinstance(each, Group) for name in shared_lists(each)}
        if not self._is_public and held & {each.arg for each in scope.source.parameters}:
            raise Untranslatable(
                "the result would share a list with an argument; copy it with list(...)"
            )
        refuse_iterator(value)
        if not self.results:
            self.results = list(map(self._result_type, values))
        if len(values) != len(self.results):
            raise Untranslatable(
                f"this returns {len(values)} values, and an earlier line {len(self.results)}"
            )
        expressions = (
            scope.stored(each, "values") if isinstance(each, Group) else each for each in values
        )
        pairs = zip(expressions, self.results, strict=True)
        scope.emit(code.Return(tuple(converted(each, kind, "the result") for each, kind in pairs)))

    def _by_keys(self, node: ast.Dict) -> Value:
        """The results of a method that returns a mapping, in the order of its first such return."""
        keys = [getattr(key, "value", None) for key in node.keys]
        if not (self._is_public and keys and all(isinstance(key, str) for key in keys)):
            raise Untranslatable(
                "only the exported function may return a dict, and its keys must be strings"
            )
        self.keys = self.keys or list(map(str, keys))
        values = dict(zip(keys, self._read.values(node.values), strict=True))
        if set(values) != set(self.keys):
            raise Untranslatable(f"an earlier line returns other keys: {', '.join(self.keys)}")
        ordered = tuple(values[key] for key in self.keys)
        return Group(ordered) if len(ordered) > 1 else ordered[0]

    def _result_type(self, value: Value) -> code.Type:
        kind = self.scope.type_of(value)
        annotation = self.scope.source.definition.returns
        if kind == INTEGER and not (annotation and ast.unparse(annotation) == "int"):
            return REAL
        if self._is_public and isinstance(kind, code.Record):
            raise Untranslatable("an exported function must return numbers or arrays")
        return kind


def _names_in(value: Value) -> set[str]:
    if isinstance(value, Group):
        return {name for item in value.items for name in _names_in(item)}
    return (
        {each.name for each in usage.mentioned(value)} if isinstance(value, Expression) else set()
    )
