"""A user's own claims: from a file, and what tells one version of them from another."""

import hashlib
import inspect
import marshal
import runpy
import sys
import traceback
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass
from numbers import Number
from pathlib import Path

from osd import InputError, Rational
from osd.contracts import ContractError
from osd_check.claims.claim import Claim, Row
from osd_check.claims.evidence import Evidence
from osd_check.claims.registry import is_built_in, resolved

_PLAIN = (Number, Rational, str, tuple)


class ClaimError(InputError):
    """A loaded claim has raised an exception. That is no fault of ours."""


@dataclass(frozen=True)
class _Loaded(Claim):
    file: str = ""
    digest: str = ""

    def __call__(self, evidence: Evidence) -> Row:
        """What the claim prints goes to standard error, so that the output stays readable."""
        try:
            with redirect_stdout(sys.stderr):
                return super().__call__(evidence)
        except ContractError:
            raise
        except (Exception, SystemExit) as error:
            raise _located(self.file, error) from error


def load_claims(paths: Iterable[Path]) -> list[Claim]:
    """Run these Python files, and return the claims that they define or import."""
    return resolved([claim for path in dict.fromkeys(paths) for claim in _load(path)])


def _load(path: Path) -> list[Claim]:
    if not path.is_file():
        raise InputError(str(path), "is not a file" if path.exists() else "no such file")
    sys.path.append(str(path.resolve().parent))  # so that it can import the files beside it
    try:
        with redirect_stdout(sys.stderr):
            names = runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        raise _located(str(path), error) from error
    found = [x for x in names.values() if isinstance(x, Claim) and not is_built_in(x)]
    if not found:
        raise InputError(str(path), 'defines no claim; decorate a function with @claim("its-id")')
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return [_Loaded(**vars(claim), file=str(path), digest=digest) for claim in found]


def _located(file: str, error: BaseException) -> ClaimError:
    """`error`, placed at the last line of `file` that led to it."""
    if isinstance(error, SyntaxError) and error.lineno:
        return ClaimError(f"{error.filename}: line {error.lineno}", f"SyntaxError: {error.msg}")
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return ClaimError(f"{file}: line {lines[-1]}" if lines else file, cause)


def fingerprint(claim: Claim) -> str:
    """It changes with the claim's source, and with the plain values that its function can see."""
    parts: list[object] = [claim.one_server, claim.reading, claim.fails, claim.fails_with_k]
    if isinstance(claim, _Loaded):
        parts.append(claim.digest)
    elif inspect.isfunction(check := inspect.unwrap(claim.check)):
        source, seen = Path(check.__code__.co_filename), inspect.getclosurevars(check)
        parts.append(source.read_bytes() if source.is_file() else marshal.dumps(check.__code__, 2))
        values = {**seen.globals, **seen.nonlocals, "": check.__defaults__}
        parts += [(name, x) for name, x in sorted(values.items()) if isinstance(x, _PLAIN)]
    else:
        parts.append(claim.check)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
