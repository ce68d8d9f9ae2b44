"""Why a saved file does not open."""

import pickle


class UnreadableError(pickle.UnpicklingError):
    """Its message already names the cause and the remedy."""


def damaged(reason: object) -> UnreadableError:
    return UnreadableError(
        f"This file is damaged, or is none that save() wrote ({reason}). Use another copy, or run "
        "the call again."
    )
