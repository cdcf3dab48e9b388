"""Prints what a package's source promises its callers, one promise a line.

Usage: signatures.py PACKAGE-FOLDER

A later version keeps every call working if it prints all the lines that an earlier one does.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path


def is_public(name: str) -> bool:
    return not name.startswith("_") or name.endswith("__")


def of_function(name: str, function: ast.FunctionDef) -> Iterator[str]:
    arguments = function.args
    positional = [*arguments.posonlyargs, *arguments.args]
    without_default = [None] * (len(positional) - len(arguments.defaults))
    defaults = [*without_default, *arguments.defaults, *arguments.kw_defaults]
    required = []
    for argument, default in zip([*positional, *arguments.kwonlyargs], defaults, strict=True):
        if argument in positional:
            yield f"{name} takes {argument.arg} at {positional.index(argument)}"
        if argument not in arguments.posonlyargs:
            yield f"{name} takes {argument.arg} by name"
        if default is None:
            required.append(argument.arg)
        else:
            yield f"{name} has {argument.arg}={ast.unparse(default)}"
    yield f"{name} needs only ({', '.join(required)})"
    if arguments.vararg:
        yield f"{name} takes *{arguments.vararg.arg} at {len(positional)}"
    if arguments.kwarg:
        yield f"{name} takes **{arguments.kwarg.arg}"
    for decorator in map(ast.unparse, function.decorator_list):
        if decorator in ("property", "staticmethod", "classmethod"):
            yield f"{name} is a {decorator}"


def of_body(prefix: str, body: list[ast.stmt]) -> Iterator[str]:
    for item in body:
        match item:
            case ast.FunctionDef(name=name) if is_public(name):
                yield from of_function(f"{prefix}.{name}", item)
            case ast.ClassDef(name=name) if is_public(name):
                yield f"{prefix}.{name} is a class"
                yield from (f"{prefix}.{name} is a {ast.unparse(base)}" for base in item.bases)
                yield from of_body(f"{prefix}.{name}", item.body)
            case ast.Assign(targets=[ast.Name(id="__all__")], value=names):
                yield from (f"{prefix} exports {name}" for name in ast.literal_eval(names))


def main() -> None:
    package = Path(sys.argv[1])
    for file in sorted([*package.rglob("*.py"), *package.rglob("*.pyi")]):
        # Every module is private, so a name goes by its package and may move between files.
        prefix = ".".join(file.parent.relative_to(package.parent).parts)
        for line in of_body(prefix, ast.parse(file.read_text(encoding="utf-8")).body):
            print(line)


if __name__ == "__main__":
    main()
