"""What Python users expect, and jsii cannot express."""

import functools
import os

# jsii drops a None without a word. src/sources/plain-data.ts reads this text as null.
NULL = "\0cdk8s-podconfig/null"
LARGEST_EXACT_INTEGER = 2**53 - 1
DATA_PARAMETERS = {"values", "data", "data_or_path", "patch_or_path", "schema"}


def _for_jsii(value: object, keeps_none: bool) -> object:
    if isinstance(value, dict):
        return {name: _for_jsii(item, keeps_none) for name, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_for_jsii(item, keeps_none) for item in value]
    if isinstance(value, int) and abs(value) > LARGEST_EXACT_INTEGER:
        raise ValueError("An integer above 2**53 would lose digits. Pass a string.")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return NULL if value is None and keeps_none else value


def _adapt(owner: type, name: str) -> None:
    original = getattr(owner, name).__func__

    @functools.wraps(original)
    def adapted(cls: type, *args: object, **kwargs: object) -> object:
        keeps_none = not kwargs.get("omit_undefined")
        for data in DATA_PARAMETERS & kwargs.keys():
            kwargs[data] = _for_jsii(kwargs[data], keeps_none)
        options = {key: _for_jsii(value, False) for key, value in kwargs.items()}
        positional = [arg and _for_jsii(arg, keeps_none) for arg in args]
        return original(cls, *positional, **options)

    setattr(owner, name, classmethod(adapted))


def _take_keywords(source_class: type, options_class: type) -> None:
    """jsii spreads options into keyword arguments only if they have a single type."""
    original = source_class.merge.__func__

    @functools.wraps(original)
    def merge(cls: type, key: str, patch_or_path: object, **options: object) -> object:
        return original(cls, key, patch_or_path, options_class(**options))

    source_class.merge = classmethod(merge)


def add_to(
    key_class: type, contract_class: type, source_class: type, merge_options: type
) -> None:
    # Without these, f"--port={key}" would put the object's address into the manifest.
    key_class.__str__ = key_class.__repr__ = key_class.to_string

    _take_keywords(source_class, merge_options)
    for owner in (contract_class, source_class):
        for name, member in list(vars(owner).items()):
            if isinstance(member, classmethod):
                _adapt(owner, name)
