"""Each argument of a public function is used, and has the default of the field that receives it.

A function that passes ``locals()`` on would silently ignore a keyword that has no field.
"""

import ast
import dataclasses
import inspect
import textwrap

import steelpy
from steelpy._procedures.options import Options


def public_functions():
    for name in steelpy.__all__:
        member = getattr(steelpy, name)
        if inspect.isfunction(member):
            yield name, member, None
        elif inspect.isclass(member):
            for method in dir(member):
                function = getattr(member, method)
                function = getattr(function, "__func__", function)
                if inspect.isfunction(function) and (method[0] != "_" or method == "__init__"):
                    yield f"{name}.{method}", function, member


def is_written_here(function):
    """A dataclass's `__init__` is not, nor a method that comes from a class of Python's."""
    return function.__module__.startswith("steelpy") and function.__code__.co_filename[0] != "<"


FUNCTIONS = {
    name: (inspect.unwrap(function), owner)
    for name, function, owner in public_functions()
    if is_written_here(inspect.unwrap(function))
}


class Arguments(dict):
    """Stands for ``locals()``, and notes the names whose values are read."""

    def __init__(self, function):
        parameters = inspect.signature(function).parameters.values()
        super().__init__({parameter.name: parameter.default for parameter in parameters})
        self.read = set()

    def __getitem__(self, name):
        self.read.add(name)
        return super().__getitem__(name)


def body_nodes(function):
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    return [node for statement in definition.body for node in ast.walk(statement)]


def is_given(node, mapping):
    """Whether the node is the mapping, or a copy such as ``{**mapping, "method": "exact"}``."""
    return mapping in map(ast.unparse, node.values if isinstance(node, ast.Dict) else [node])


def follow(function, mapping, owner, arguments):
    """Read `arguments` as the function reads `mapping`, and yield what each `from_call` returns."""
    for node in body_nodes(function):
        if isinstance(node, ast.Subscript) and is_given(node.value, mapping):
            arguments.read.add(ast.unparse(node.slice).strip("'"))
        elif isinstance(node, ast.Call) and node.args and is_given(node.args[0], mapping):
            callee = eval(ast.unparse(node.func), function.__globals__, {"self": owner})
            if callee.__name__ == "from_call":
                limits = [100] * (len(node.args) - 1)  # such as the most groups
                yield callee(arguments, *limits)
            parameter = next(x for x in inspect.signature(callee).parameters if x != "self")
            yield from follow(callee, parameter, owner, arguments)


def received(function, owner):
    """What each `from_call` makes of the function's defaults, and the arguments that are read."""
    arguments = Arguments(function)
    return list(follow(function, "locals()", owner, arguments)), arguments.read


def ignored_arguments(function, owner=None):
    named = {node.id for node in body_nodes(function) if isinstance(node, ast.Name)}
    return set(Arguments(function)) - named - received(function, owner)[1] - {"self", "cls"}


def field_defaults(receiver):
    if not dataclasses.is_dataclass(receiver):
        return receiver._field_defaults
    # A field that is not compared only records what was used, as `Options.rng` does.
    fields = [field for field in dataclasses.fields(receiver) if field.compare]
    return {x.name: x.default for x in fields if x.default is not dataclasses.MISSING}


def differing_defaults(function, owner=None):
    receivers, read = received(function, owner)
    defaults = Arguments(function)
    return {
        name
        for receiver in receivers
        for name, default in field_defaults(receiver).items()
        if name in read and defaults[name] not in (default, inspect.Parameter.empty)
    }


def test_no_argument_is_ignored():
    assert {"Steel.__init__", "SteelStudy.fit", "SteelResults.summary", "power"} < set(FUNCTIONS)
    ignored = {name: ignored_arguments(*found) for name, found in FUNCTIONS.items()}
    assert {name: arguments for name, arguments in ignored.items() if arguments} == {}


def test_each_default_is_that_of_its_field():
    differing = {name: differing_defaults(*found) for name, found in FUNCTIONS.items()}
    assert {name: arguments for name, arguments in differing.items() if arguments} == {}


def test_a_faulty_signature_is_noticed():
    def fit(alpha=0.01, ties="pooled", colour=None, method="exact", rng=None):
        return Options.from_call(locals())

    assert (ignored_arguments(fit), differing_defaults(fit)) == ({"colour"}, {"alpha"})
