"""Standard output and standard error. Results go to the first, everything else to the second."""

import errno
import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from chancefront.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_QUIET_SECONDS = 0.5  # a run that ends sooner shows no progress bar
_MOST_COLUMNS = 100
_KEPT_UNPRINTABLE = "\u00a0\u200c\u200d\u202f\u3000"  # spaces and joiners of ordinary writing

_output_failures: list[str] = []  # why the results of the present command could not be printed


def inert(text: object) -> str:
    r"""Text on one line, with each control character spelled out so that no terminal obeys it.

    >>> print(inert("a\x1b[2Jb\nZürich"))
    a\x1b[2Jb\nZürich
    """
    line = str(text)
    if line.isprintable():
        return line
    return "".join(c if c.isprintable() or c in _KEPT_UNPRINTABLE else ascii(c)[1:-1] for c in line)


def note(text: str) -> None:
    """One line on standard error."""
    with suppress(OSError):  # There is nowhere left to complain.
        _write(sys.stderr, f"chancefront: {inert(text)}\n")


def error(text: str) -> None:
    note(f"error: {text}")


def print_json(content: object) -> None:
    print_line(json.dumps(content, allow_nan=False))


def print_line(text: str) -> None:
    with _writing_results():
        _write(sys.stdout, inert(text) + "\n")


def show(*parts: "RenderableType") -> None:
    """Print text and Rich tables. Markup is never read; pass users' text through `inert` first."""
    if sys.stdout is None or sys.stdout.closed:
        return
    console = _console(stderr=False)
    console.width = min(console.width, _MOST_COLUMNS) if console.is_terminal else _MOST_COLUMNS
    with _writing_results():  # Rich flushes the stream even while it captures.
        with console.capture() as capture:
            for part in parts:
                console.print(part, crop=False)
        _write(sys.stdout, "".join(f"{line.rstrip()}\n" for line in capture.get().splitlines()))


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """A function that moves a bar on standard error, given a text and the share done or None.

    The bar shows only on a terminal, and only once the work has taken a while.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda text, done: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        BarColumn(bar_width=24),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=_console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    task = bar.add_task("", total=None)
    due = time.monotonic() + _QUIET_SECONDS

    def update(text: str, done: float | None) -> None:
        bar.update(task, description=inert(text), total=None if done is None else 1, completed=done)
        if time.monotonic() >= due:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            with suppress(OSError):  # The terminal may have gone, but the result must not.
                bar.stop()


def begin_output() -> None:
    _output_failures.clear()


def check_output() -> None:
    """Raise if results could not be printed. That waits until a command has written its files."""
    if _output_failures:
        raise InputError(f"cannot write to standard output: {_output_failures[0]}")


def _console(*, stderr: bool) -> "Console":
    from rich.console import Console

    class Surviving(Console):
        def on_broken_pipe(self) -> None:
            raise BrokenPipeError  # Rich would end the program, with files still to be written.

    return Surviving(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def _writing_results() -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        # A reader that closes its pipe, as `head` does, has what it wanted. Windows says EINVAL.
        if not isinstance(cause, BrokenPipeError) and cause.errno != errno.EINVAL:
            _output_failures.append(cause.strerror or str(cause))


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None or stream.closed:  # It is None if it was closed before the program began.
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would print a traceback if that failed too.
        with suppress(OSError):  # A stream in memory has no file number.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
