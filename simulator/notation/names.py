"""How the names of probes, parameters and results are compared."""


def name_key(name: str) -> str:
    """The same for all spellings of a name: in lower case, and without blanks."""
    return "".join(name.lower().split())
