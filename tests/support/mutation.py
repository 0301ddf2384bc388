"""Seeded damage to files, to check that a reader gives a result or a one-line InputError."""

import io
import random
import warnings
import zipfile

import chancefront as cf

PIECES = [
    *(bytes([byte]) for byte in b"\n\n\n  \t\r,,;\"'%#*<>[](){.-0129e=\0\xff\x0b\x1c"),
    *(word.encode() for word in ("nan", "1e999", "1e140", "9" * 25, "9" * 5000, "²", "\u2028")),
    *(word.encode() for word in ("\nTotal,", "mean", "source", "\np ", "\n*Edges\n", "\xa0")),
]


def survivors(read, path, sample, *, rounds=100, pieces=()):
    """Call `read(path)` on damaged copies of `sample`, and return the results that it gave.

    Anything but a result or a one-line InputError fails the test, and so does a warning about
    arithmetic. `pieces` are words of the format to splice in. The file's name is the seed.
    """
    chance = random.Random(path.name)
    sample, *words = (p.encode() if isinstance(p, str) else p for p in (sample, *pieces))
    results = []
    for _ in range(rounds):
        damaged = mutated(sample, chance, [*PIECES, *words * 3])
        path.write_bytes(damaged)
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                results.append(read(path))
        except cf.InputError as error:
            assert len(str(error).splitlines()) == 1, f"{error!r} for {damaged[:500]!r}"
        except Exception as error:
            error.add_note(f"the damaged file is {path}, and begins {damaged[:500]!r}")
            raise
    return results


def mutated(data, chance, pieces=PIECES):
    """The bytes with up to four cuts or insertions. In a workbook, they mostly hit its XML."""
    if data.startswith(b"PK") and chance.random() < 0.8:
        return _with_a_mutated_member(data, chance, pieces)
    for _ in range(chance.choice([1, 1, 2, 4])):
        start = chance.randrange(len(data) + 1)
        length = chance.choice([0, 0, 1, 1, 2, 8, len(data)])
        elsewhere = data[chance.randrange(len(data) + 1) :][:12]
        new = chance.choice([b"", chance.choice(pieces), chance.choice(pieces), elsewhere])
        data = data[:start] + new + data[start + length :]
    return data if chance.random() < 0.97 else chance.randbytes(chance.randrange(60))


def _with_a_mutated_member(data, chance, pieces):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        names = old.namelist()
        chosen = chance.choice([name for name in names if name.startswith("xl/work")] or names)
        for name in names:
            part = old.read(name)
            new.writestr(name, mutated(part, chance, pieces) if name == chosen else part)
    return buffer.getvalue()
