"""What differs between releases of pyOpenMS."""


def as_text(value: str | bytes) -> str:
    """Before 3.6, some names come as bytes."""
    return value.decode() if isinstance(value, bytes) else value
