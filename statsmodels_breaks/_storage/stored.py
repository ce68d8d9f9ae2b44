"""Objects that pickle as plain data with a format version.

A pickle names one function, at the top of the package. All state is reduced to built-in
types, so modules may move and NumPy and pandas may change.
"""

import pickle
from typing import Any, TypeVar

from statsmodels.iolib.smpickle import load_pickle, save_pickle

from .._common.arguments import File
from .._common.messages import collected_warnings
from .checksum import checksum
from .codec import CLASSES, decode, encode
from .errors import UnreadableError, damaged
from .migrations import opened
from .schema import FORMAT

Saved = dict[str, Any]
Self = TypeVar("Self", bound="Stored")


def blank(tag: str) -> object:
    """The empty object that a pickle then fills."""
    return object.__new__(CLASSES[tag])


# Saved files hold this name, so it never changes.
blank.__module__ = "statsmodels_breaks"
blank.__qualname__ = "_blank"


class Stored:
    """``_state`` gives the arguments that ``_restore`` takes. Their names are saved."""

    _TAG: str

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "_TAG" in vars(cls):
            CLASSES[cls._TAG] = cls

    def _restore(self, *args: Any, **fields: Any) -> None:
        type(self).__init__(self, *args, **fields)

    def _state(self) -> dict[str, object]:
        raise NotImplementedError

    def __reduce__(self) -> tuple[object, ...]:
        if type(self) is CLASSES[self._TAG]:
            return blank, (self._TAG,), self.__getstate__()
        return object.__new__, (type(self),), self.__getstate__()  # a user's subclass

    def __getstate__(self) -> Saved:
        state = encode(self)
        try:
            with collected_warnings():
                decode(state)
        except Exception as error:  # better now than when the data are gone
            raise pickle.PicklingError(
                f"This would not open again ({error}). Use dates, numbers or text as labels."
            ) from error
        return {"format": FORMAT, "state": state, "checksum": checksum(state)}

    def __setstate__(self, saved: Saved) -> None:
        if "checksum" in saved and saved["checksum"] != checksum(saved["state"]):
            raise damaged("its checksum differs")
        self._restore(**opened(saved["state"], saved["format"], self._TAG))

    def save(self, fname: File) -> None:
        """
        Save to a file that this and every later release opens.

        Parameters
        ----------
        fname : str, path or binary file
            Where to write.
        """
        save_pickle(self, fname)

    @classmethod
    def load(cls: type[Self], fname: File) -> Self:
        """
        Open a saved file. A pickle can run any code, so open only files you trust.

        Parameters
        ----------
        fname : str, path or binary file
            What ``save`` or ``pickle`` wrote.

        Returns
        -------
        object
            The saved model or results.
        """
        try:
            return load_pickle(fname)
        except (UnreadableError, ImportError, OSError, Warning):  # each has its own remedy
            raise
        except Exception as error:  # damage can raise anything
            raise damaged(error) from error
