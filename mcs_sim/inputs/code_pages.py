"""The legacy encoding that makes the most sense of some bytes."""

from charset_normalizer import from_bytes


def guess_code_page(sample: bytes) -> str:
    """The name of the likeliest encoding of text that is not Unicode."""
    best = from_bytes(sample).best()
    return "cp1252" if best is None else best.encoding
