"""``mcs-sim select``."""


def select_command() -> None:
    """Choose whom to recruit from a file of users."""
    raise NotImplementedError
