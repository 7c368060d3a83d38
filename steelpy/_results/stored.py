"""What all results share: they are read-only, and can be saved and loaded."""

from __future__ import annotations

import os
import pickle
from pathlib import Path
from typing import IO, Self

from .._files import write_whole
from .._report.summary import SUFFIXES
from .._storage import LaterFormatError

FileLike = str | os.PathLike[str] | IO[bytes]

# Documents that a summary cannot be saved as, but that a user may well try.
_OTHER_DOCUMENTS = (".doc", ".htm", ".odt", ".pdf", ".pptx", ".rtf", ".xls")
_COMPRESSED = (".7z", ".bz2", ".gz", ".lz4", ".lzma", ".tar", ".tgz", ".xz", ".zip", ".zst")
_PICTURES = """
    .bmp .emf .eps .gif .jpeg .jpg .png .ps .svg .tif .tiff .webp
""".split()  # noqa: SIM905
_DATA_FILES = """
    .arrow .dta .feather .h5 .hdf5 .json .mat .npy .npz .ods .parquet .rdata .rds .sas7bdat .sav
    .toml .tsv .xml .xpt .yaml .yml
""".split()  # noqa: SIM905
_CURE_BY_SUFFIX = {
    **dict.fromkeys(_COMPRESSED, "To compress it, pass an open file, as from gzip.open()."),
    **dict.fromkeys(_PICTURES, "For a picture, call savefig() on the figure that a plot returns."),
    **dict.fromkeys(_DATA_FILES, "For a table of the numbers, export results.summary_frame()."),
}


class StoredResults:
    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError(f"Results are read-only, so {name!r} cannot change. Call fit() again.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name)

    def save(self, fname: FileLike) -> None:
        """Save the results, with their data, as a pickle that every later release can open.

        If the save fails, an existing file keeps its old content.

        Parameters
        ----------
        fname : str, path or binary file
            Where to save the results, such as ``"results.pickle"``.

        Raises
        ------
        ValueError
            If the suffix promises another format, as ".docx", ".png", ".json" and ".gz" do. To save
            the report, call ``summary().save``.

        See Also
        --------
        SteelResults.load : Open the saved results.
        SteelResults.summary : The report, which can be saved for Word.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from steelpy import Steel, SteelResults, datasets
        >>> results = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A").fit()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "iq.pickle")
        ...     results.save(path)
        ...     loaded = SteelResults.load(path)
        >>> loaded.pvalues.equals(results.pvalues)
        True
        """
        if isinstance(fname, str | os.PathLike):
            path = Path(fname).expanduser()
            _refuse_other_format(path)
            write_whole(path, pickle.dumps(self))
        else:
            fname.write(pickle.dumps(self))

    @classmethod
    def load(cls, fname: FileLike) -> Self:
        """Open results that were saved by this release or an earlier one.

        **Open only files that you trust.** The file is a pickle, and opening a pickle can run any
        code that its author put in it.

        Parameters
        ----------
        fname : str, path or binary file
            The file that ``save`` or ``pickle.dump`` wrote.

        Returns
        -------
        SteelResults, SteelDwassResults, TrendResults or StudyResults
            The results, of the class on which you called ``load``.

        Raises
        ------
        ValueError
            If the file is damaged, holds something else, or comes from a later release.

        See Also
        --------
        SteelResults.save : Save results.

        Examples
        --------
        >>> import io
        >>> from steelpy import Steel, SteelResults, datasets
        >>> file = io.BytesIO()
        >>> Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A").fit().save(file)
        >>> SteelResults.load(io.BytesIO(file.getvalue())).control
        'A'
        """
        if isinstance(fname, str | os.PathLike):
            name = repr(os.fspath(fname))
            with Path(fname).expanduser().open("rb") as file:
                loaded = _unpickle(file, name)
        else:
            name = "The file"
            loaded = _unpickle(fname, name)
        if not isinstance(loaded, cls):
            raise _holds_something_else(loaded, name, cls.__name__)
        return loaded


def _refuse_other_format(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in SUFFIXES or suffix in _OTHER_DOCUMENTS:
        report = path.name if suffix in SUFFIXES else path.with_suffix(".docx").name
        raise ValueError(
            f"save() stores the results for Python, and {path.name!r} is the name of a report. For "
            f"the report, call results.summary().save({report!r}). To store the results, use a "
            f"name such as {path.with_suffix('.pickle').name!r}."
        )
    if suffix in _CURE_BY_SUFFIX:
        stem = Path(path.stem).stem if suffix in _COMPRESSED else path.stem
        raise ValueError(
            f"save() writes a plain pickle, but the name {path.name!r} promises another format. "
            f"Use a name such as {stem + '.pickle'!r}. {_CURE_BY_SUFFIX[suffix]}"
        )


def _unpickle(file: IO[bytes], name: str) -> object:
    try:
        return pickle.load(file)
    except (LaterFormatError, OSError):
        raise
    except Exception as error:  # bytes that are no pickle can cause almost any error
        raise ValueError(
            f"{name} does not hold saved results, or is damaged ({type(error).__name__}: {error}). "
            "Open a file that results.save() wrote. A report cannot be loaded."
        ) from error


def _holds_something_else(loaded: object, name: str, wanted: str) -> ValueError:
    held = type(loaded).__name__
    if isinstance(loaded, StoredResults):
        cure = f"Open it with {held}.load()."
    else:
        cure = "Open it with pickle.load(), or choose a file that results.save() wrote."
    return ValueError(f"{name} holds an object of type {held}, not {wanted}. {cure}")
