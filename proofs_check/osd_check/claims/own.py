"""A user's own claims: from a file, and what tells one version of them from another."""

import hashlib
import inspect
import marshal
import numbers
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from osd import Edge, InputError, Rational
from osd.contracts import ContractError
from osd.errors import quoted
from osd_check.claims.claim import Claim, Comparison, Finding, Row
from osd_check.claims.evidence import Evidence
from osd_check.claims.registry import claim_named, is_built_in, resolved

_PLAIN = (numbers.Number, str, tuple)


class ClaimError(InputError):
    """A loaded claim has raised an exception. That is no fault of ours."""


@dataclass(frozen=True)
class _Loaded(Claim):
    file: str = ""
    source: bytes = field(default=b"", repr=False)

    def __reduce__(self) -> tuple[Callable[..., Claim], tuple[object, ...]]:
        """A worker runs the same text, whether or not it has the file."""
        return _defined_as, (self.id, self.file, self.source)

    def findings(self, evidence: Evidence) -> Iterator[Finding]:
        for finding in super().findings(evidence):
            yield self._checked(finding) if isinstance(finding, Comparison) else finding

    def _checked(self, comparison: Comparison) -> Comparison:
        what, left, right, phase, edges, equal = comparison
        with suppress(TypeError, ValueError, OverflowError):
            texts = isinstance(what, str) and isinstance(phase, int | None)
            if texts and all(isinstance(e, Edge) for e in edges):
                return Comparison(what, _exact(left), _exact(right), phase, tuple(edges), equal)
        form = "Comparison(text, number, number, number of a phase, edges)"
        raise InputError(f"claim {quoted(self.id)}", f"needs {form}, not {quoted(comparison)}")

    def __call__(self, evidence: Evidence) -> Row:
        with _blaming(self.file):
            return super().__call__(evidence)


def _exact(x: object) -> Rational:
    """A bound such as 1 + log₂ h is a float. It is taken at its exact value."""
    if isinstance(x, numbers.Rational):
        return Rational(int(x.numerator), int(x.denominator))
    if isinstance(x, numbers.Real):
        return Rational(*float(x).as_integer_ratio())
    raise TypeError


def load_claims(paths: Iterable[Path]) -> list[Claim]:
    """Run these Python files, and return the claims that they define or import."""
    claims: list[Claim] = []
    for path in dict.fromkeys(paths):
        source = path.read_bytes()
        sys.path.append(str(path.resolve().parent))  # so that it can import the files beside it
        if not (found := _defined(str(path), source)):
            raise InputError(str(path), 'defines no claim; decorate a function with @claim("id")')
        claims += found
    return resolved(claims)


def _defined(file: str, source: bytes) -> list[Claim]:
    module = ModuleType(f"loaded_claims_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__, sys.modules[module.__name__] = file, module
    with _blaming(file):
        exec(compile(source, file, "exec"), vars(module))
    found = [x for x in vars(module).values() if isinstance(x, Claim) and not is_built_in(x)]
    return [_Loaded(**vars(claim), file=file, source=source) for claim in found]


def _defined_as(id: str, file: str, source: bytes) -> Claim:
    return claim_named(id, _defined(file, source))


@contextmanager
def _blaming(file: str) -> Iterator[None]:
    """Run a user's code. What it prints goes to standard error, to keep the output readable."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except ContractError:
        raise
    except (Exception, SystemExit) as error:
        raise _located(file, error) from error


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
        parts.append(claim.source)
    elif inspect.isfunction(check := inspect.unwrap(claim.check)):
        source, seen = Path(check.__code__.co_filename), inspect.getclosurevars(check)
        parts.append(source.read_bytes() if source.is_file() else marshal.dumps(check.__code__, 2))
        values = {**seen.globals, **seen.nonlocals, "": check.__defaults__}
        parts += [(name, x) for name, x in sorted(values.items()) if isinstance(x, _PLAIN)]
    else:
        parts.append(claim.check)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
