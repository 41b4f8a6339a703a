"""Finds the messages for people in the source, which marks none of them.

Any text of several words is taken for a message unless it is plainly something else, so a new one cannot be
overlooked. What is taken by mistake is marked `verbatim` in the catalogue.
"""

import ast
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

ROOT = Path(__file__).parents[3]
LAYERS = ("domain", "projections", "commands", "api", "adapters")
FOR_MACHINES = (
    "adapters/http/contract/",
    "adapters/readers/vocabulary/action_names.py",
    "adapters/writers/notices/pages.py",  # written in both languages
)
_CALLS_FOR_MACHINES = re.compile(
    r"re\.\w+|logger\.\w+|(Attribute|Assertion|NotImplemented|Runtime|Type)Error"
    r"|Column|Counter|Gauge|Histogram|.*\.(removeprefix|removesuffix|startswith|endswith|partition|split|strftime)"
)
_NOT_PROSE = re.compile(
    r"\s*(SELECT|INSERT|UPDATE|DELETE|CREATE|DROP|ALTER|PRAGMA|BEGIN|SET|SHOW|EXISTS|OR|AND)\b"
    r"|[\w-]+-(src|uri|action|ancestors|types|for) '|.*(\(\?[:P=!<]|\\s)"
    r"|[^A-Za-z]*[ぁ-ヿ一-鿿](?!.* [a-z]+ [a-z])",
    re.DOTALL,
)
_FOR_FORMAT = re.compile(r"{([a-z_]+)(?::\w+)?}")  # in a text that is filled later, by str.format
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`])")

Piece = str | ast.expr  # literal text, or what fills a placeholder


def source_files(root: Path = ROOT) -> dict[str, ast.Module]:
    files = (file for layer in LAYERS for file in sorted((root / layer).rglob("*.py")))
    return {file.relative_to(root).as_posix(): ast.parse(file.read_text("utf-8")) for file in files}


def messages_in(path: str, tree: ast.Module) -> Iterator[str]:
    """In python-brace-format. A message of several lines is one for each line."""
    if not path.startswith(FOR_MACHINES):
        for pieces in _texts(tree):
            for line in _with_placeholders(pieces).split("\n"):
                message = re.sub(r"^[.;]? +| +$", "", line)  # what is added to a message is one of its own
                if _is_prose(message, lone_words=path.startswith(("adapters/cli", "commands"))):
                    yield message


def _texts(node: ast.AST) -> Iterator[list[Piece]]:
    if _is_help(node):
        for paragraph in (ast.get_docstring(node) or "").split("\n\n"):
            yield from ([each] for each in _SENTENCE_END.split(" ".join(paragraph.split())))
    if _is_text(node):
        for pieces in _spellings(node):
            if not _NOT_PROSE.match("".join(each for each in pieces if isinstance(each, str))):
                yield pieces
                yield from (text for each in pieces if not isinstance(each, str) for text in _texts(each))
    else:
        for child in _children_for_people(node):
            yield from _texts(child)


def _is_help(node: ast.AST) -> bool:
    """The docstrings that people read: those of click's commands, and of the ledger's."""
    if isinstance(node, ast.FunctionDef):
        return any(re.match(r"\w+\.(command|group)\b", ast.unparse(each)) for each in node.decorator_list)
    return isinstance(node, ast.ClassDef) and any(_assigns("example", each) for each in node.body)


def _assigns(name: str, node: ast.AST) -> bool:
    match node:
        case ast.Assign(targets=[ast.Name(id=target)]) | ast.AnnAssign(target=ast.Name(id=target)):
            return target == name and node.value is not None
    return False


def _children_for_people(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Expr(value=ast.Constant()):
            pass  # a docstring
        case ast.arg(annotation=ast.Constant()) | ast.Subscript(value=ast.Name(id="Literal" | "Iterator")):
            pass  # types
        case ast.Call(func=function) if _CALLS_FOR_MACHINES.fullmatch(ast.unparse(function)):
            pass
        case _ if not _assigns("example", node):
            yield from ast.iter_child_nodes(node)


def _is_text(node: ast.AST) -> bool:
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.BinOp(op=ast.Add(), left=one, right=other) | ast.IfExp(body=one, orelse=other):
            return _is_text(one) or _is_text(other)
    return False


def _spellings(node: ast.expr) -> list[list[Piece]]:
    """Each text that the expression can give: a choice inside a sentence makes two whole sentences."""
    match node:
        case ast.Constant(value=str(text)):
            pieces = _FOR_FORMAT.split(text)
            return [[ast.Name(each) if place % 2 else each for place, each in enumerate(pieces)]]
        case ast.FormattedValue(value=value):
            return _spellings(value)
        case ast.IfExp(body=one, orelse=other) if _is_text(node):
            return _spellings(one) + _spellings(other)
        case ast.BinOp(left=one, right=other) if _is_text(node):
            parts = [one, other]
        case ast.JoinedStr(values=parts):
            pass
        case _:
            return [[node]]
    return [[piece for part in each for piece in part] for each in product(*map(_spellings, parts))]


def _with_placeholders(pieces: list[Piece]) -> str:
    text, names = "", []
    for piece in pieces:
        if isinstance(piece, str):
            text += piece.replace("{", "{{").replace("}", "}}")
        else:
            names.append(name := _name_of(piece).strip("_").lower() or "value")
            text += f"{{{name}{names.count(name) if names.count(name) > 1 else ''}}}"
    return text


def _name_of(node: ast.AST) -> str:
    match node:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name
        case ast.Call(func=ast.Name(id="len")):
            return "count"
        case ast.Call(func=ast.Name(id="map"), args=[_, inner]):
            return _name_of(inner)
        case ast.Call(func=ast.Name() | ast.Attribute(attr="join"), args=[inner, *_]):
            return _name_of(inner)
        case ast.Call(func=inner) | ast.Subscript(value=inner) | ast.BinOp(left=inner):
            return _name_of(inner)
        case ast.BoolOp(values=[inner, *_]) | ast.ListComp(elt=inner) | ast.GeneratorExp(elt=inner):
            return _name_of(inner)
    return "value"


def _is_prose(text: str, *, lone_words: bool) -> bool:
    literal = re.sub(r"{\w+}", "\0", text)
    if " " in literal:
        return bool(re.search("[a-z]{2}", literal))
    return lone_words and bool(re.fullmatch(r"[A-Z][a-z]+[.:]?", literal))
