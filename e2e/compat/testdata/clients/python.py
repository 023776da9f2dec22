"""Prints the public classes of the package in a directory, with their members and arguments. It imports nothing of it."""

import ast
import sys
from pathlib import Path


def public(name: str) -> bool:
    return not name.startswith("_") or name.endswith("__") and name not in ("__slots__", "__post_init__")


def describe_function(path: str, function: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
    decorators = {ast.unparse(decorator) for decorator in function.decorator_list}
    kind = "property" if "property" in decorators else "coroutine" if isinstance(function, ast.AsyncFunctionDef) else "function"
    print(f"python {path} is a {kind}")
    arguments = function.args
    positional = [a.arg for a in arguments.posonlyargs + arguments.args if a.arg not in ("self", "cls")]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    required = []
    places = [*range(1, len(positional) + 1), *["by keyword"] * len(arguments.kwonlyargs)]
    for place, name, default in zip(places, positional + [a.arg for a in arguments.kwonlyargs], defaults + arguments.kw_defaults):
        print(f"python {path} takes {place}: {name}" + (f" = {ast.unparse(default)}" if default else ""))
        if not default:
            required.append(name)
    if kind != "property":
        print(f"python {path} requires {len(required)}")


def describe_class(path: str, declared: ast.ClassDef) -> None:
    for base in map(ast.unparse, declared.bases):
        if base not in declarations or base in exported:
            print(f"python {path} extends {base}")
        else:
            describe_class(path, declarations[base])
    # Only the library makes an object whose constructor takes one of its private types.
    private = set(declarations) - set(exported)
    for member in declared.body:
        if isinstance(member, ast.AnnAssign) and public(ast.unparse(member.target)):
            print(f"python {path} has {ast.unparse(member.target)}")
        if not isinstance(member, ast.FunctionDef | ast.AsyncFunctionDef):
            continue
        if member.name == "__init__":
            for node in ast.walk(member):
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and public(node.attr):
                    print(f"python {path} has {node.attr}")
            if any(isinstance(node, ast.Name) and node.id in private for node in ast.walk(member.args)):
                continue
        if public(member.name):
            describe_function(f"{path}.{member.name}", member)


package = Path(sys.argv[1])
statements = [statement for file in package.glob("*.py") for statement in ast.parse(file.read_text()).body]
declarations = {s.name: s for s in statements if isinstance(s, ast.ClassDef)}
index = ast.parse((package / "__init__.py").read_text()).body
exported = next(ast.literal_eval(s.value) for s in index if isinstance(s, ast.Assign) and ast.unparse(s.targets[0]) == "__all__")
for statement in index:
    if isinstance(statement, ast.ImportFrom):
        for alias in statement.names:
            name = alias.asname or alias.name
            if name not in exported:
                continue
            print(f"python {name} is exported")
            for declared in ast.parse((package / f"{statement.module}.py").read_text()).body:
                if isinstance(declared, ast.ClassDef) and declared.name == alias.name:
                    describe_class(name, declared)
                elif isinstance(declared, ast.FunctionDef | ast.AsyncFunctionDef) and declared.name == alias.name:
                    describe_function(name, declared)
