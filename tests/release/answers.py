"""Compares JSON from a release with JSON from today's code, which may have more keys."""


def cut_to(old, new):
    """`new`, less the keys that `old` does not have, at every depth."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old[key], value) for key, value in new.items() if key in old}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(cut_to, old, new))
    return new


def key_paths(answer, prefix=""):
    """Such as `fix.port`."""
    paths = {prefix + key for key in answer}
    for key, value in answer.items():
        if isinstance(value, dict):
            paths |= key_paths(value, f"{prefix}{key}.")
    return paths
