"""Writing a command's result over the month that it read, unless that has changed meanwhile."""

from pathlib import Path

from crewiis.files.disk import ChangedOnDisk, PathLike, fingerprint_of, write_atomically
from crewiis.files.month.reader import OnWarning
from crewiis.files.month.shared import is_same_file, load_with_fingerprint, write_beside
from crewiis.month.month import Month


class SavedBeside(OSError):
    """The output was left alone, and what was meant for it is in `copy`."""

    def __init__(self, output: PathLike, how: str, copy: Path) -> None:
        fault = f"it was {how} while this command ran, so it was not written"
        advice = f"The result, made from the month as it was before, is in {copy}"
        super().__init__(None, f"{fault}. {advice}", str(output))
        self.copy = copy


class MonthFiles:
    """What one command reads and writes."""

    def __init__(self) -> None:
        self._seen: dict[PathLike, str] = {}

    def load(self, path: PathLike, on_warning: OnWarning) -> Month:
        """Read a month. Raises `InputError`."""
        month, self._seen[path] = load_with_fingerprint(path, on_warning)
        return month

    def write(self, output: PathLike, content: bytes) -> None:
        """Write any file. Raises OSError, or `SavedBeside` if it was read and has changed."""
        source = next((path for path in self._seen if is_same_file(path, output)), None)
        if source is None:
            write_atomically(output, content)
            return
        try:
            write_atomically(output, content, over=self._seen[source])
        except ChangedOnDisk as change:
            copy = write_beside(output, "result", content)
            raise SavedBeside(output, change.how, copy) from None
        self._seen[source] = fingerprint_of(content)
