"""The exceptions that users see as a message, with no traceback."""


class AnchorrepError(Exception):
    """A fault that the user can mend. The message names the cause and, where there is one, the remedy."""


class Stopped(KeyboardInterrupt):
    """A run was ended by the signal whose number is the one argument."""
