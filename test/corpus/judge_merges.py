"""Judges merges with Python's own parsers. Reads a request as JSON from standard input, and prints the answer.

`fields` gives the path of every field of a file that maps lead to, in each of its documents.
`judge` gives the edits whose result is not the file with just that field changed or removed.
"""

import json
import re
import sys
import tomllib

import yaml


class Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
    pass


Loader.add_multi_constructor(
    "!", lambda loader, tag, node: (tag, loader.construct_scalar(node))
)

JSON_EXTRAS = re.compile(r'("(?:[^"\\]|\\.)*")|//.*|/\*[\s\S]*?\*/')


def documents(format, text):
    text = text.removeprefix("\ufeff")
    if format == "yaml":
        return [
            document for document in yaml.load_all(text, Loader) if document is not None
        ]
    if format == "toml":
        return [tomllib.loads(text)]
    return [json.loads(JSON_EXTRAS.sub(lambda match: match[1] or "", text))]


def typed(value):
    """A copy that shares nothing, and in which 1, 1.0 and True differ."""
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    return [typed(item) for item in value] if isinstance(value, list) else repr(value)


def paths(value):
    for key, item in value.items() if isinstance(value, dict) else []:
        yield [key]
        yield from ([key, *path] for path in paths(item))


def is_right(request, edit):
    expected = typed(documents(request["format"], request["text"]))
    parent = expected[edit["document"]]
    for key in edit["path"][:-1]:
        parent = parent[key]
    if edit["value"] is None:
        del parent[edit["path"][-1]]
    else:
        parent[edit["path"][-1]] = typed(edit["value"])
    return typed(documents(request["format"], edit["result"])) == expected


request = json.load(sys.stdin)
if sys.argv[1] == "fields":
    found = documents(request["format"], request["text"])
    answer = [
        {"document": index, "path": path}
        for index, value in enumerate(found)
        for path in paths(value)
    ]
else:
    answer = [edit for edit in request["edits"] if not is_right(request, edit)]
json.dump(answer, sys.stdout)
