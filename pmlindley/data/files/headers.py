"""What a column's name says about its role."""

from __future__ import annotations

import re
import unicodedata


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = _words(
    "s sec secs second seconds min mins minute minutes h hr hrs hour hours day days week weeks "
    "month months yr yrs year years cycle cycles km miles revolutions"
)
# Alone, these are calendar fields or other quantities as often as they are times.
_WEAK_UNITS = _words("s min h day week month year yr")
_TIME = (UNITS - _WEAK_UNITS) | _words(
    "t time times ttf tte tbf life lives lifetime lifetimes lifespan duration durations futime "
    "survtime stime survival mileage runtime exit stop strength strengths zeit dauer lebensdauer "
    "stunden temps duree heures tiempo duracion horas tempo tijd"
)
_TIME_FILLER = _WEAK_UNITS | _words(
    "to of in at on or until failure failures fail event death follow up followup observed obs "
    "operating service running run elapsed total end state test censoring os"
)
_STATUS = _words(
    "event events status failed fail failure failures dead death deaths died deceased observed "
    "fustat uncensored broken ereignis ausfall ausgefallen statut evenement estado evento"
)
# A yes in such a column means that the unit did not fail.
_OPPOSITE = _words(
    "censored censor censoring censure cens cnsr suspended suspension suspensions alive survived "
    "running runout zensiert censurado"
)
_STATUS_FILLER = _words("is has was flag indicator ind code right unit vital or f s os survival")
_WEAK_STATUS = _words("delta δ d e state outcome result fs")
_BOUND_FILLER = UNITS | _words("time t bound limit end endpoint interval age")
_ROLE_NAMES = {
    "lower": (_words("lower left lo lb"), _BOUND_FILLER),
    "upper": (_words("upper right hi ub"), _BOUND_FILLER),
    "entry": (
        _words("entry enter truncation truncated trunc"),
        UNITS | _words("time t age at of left late delayed"),
    ),
    "count": (
        _words("count counts freq frequency qty quantity weights n anzahl"),
        _words("of unit units"),
    ),
}
# Names that may have a role, and may as well be covariates.
_DOUBTFUL = {
    "entry": _words("start tstart begin entry entered truncation onset"),
    "count": _words("weight wt w number num units count counts freq qty quantity cases"),
}
_COVARIATES = _words(
    "sex gender male female group treatment treated trt arm rx batch lot site plant line machine "
    "supplier vendor design material temperature temp voltage load dose humidity stage smoker"
)
_IDENTIFIERS = _words("id index serial sn no nr row unit item specimen subject patient unnamed")
_VALUES = _words("x y value values data")
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")


def unit_of(name: str) -> str | None:
    """Return the ``h`` of ``Time (h)``."""
    found = _BRACKETED.search(name)
    return found[1].strip() or None if found else None


def without_unit(name: str) -> str:
    """Return the ``Time`` of ``Time (h)``."""
    return _BRACKETED.sub("", name) or name


def words_of(name: str) -> set[str]:
    """Split a name into lower-case words without accents, digits or unit."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", without_unit(name[:200]))
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return set(re.findall(r"[^\W\d_]+", "".join(letters).casefold()))


def role_of(name: str) -> str | None:
    """Return the role that the name states in so many words."""
    words = words_of(name)
    for role, (keys, filler) in _ROLE_NAMES.items():
        if words & keys and words <= keys | filler:
            return role
    if words & (_STATUS | _OPPOSITE) and words <= _STATUS | _OPPOSITE | _STATUS_FILLER:
        return "event"
    if words & _TIME and words <= _TIME | _TIME_FILLER:
        return "time"
    return None


def may_be(role: str, name: str) -> bool:
    """Whether the name hints at a role."""
    words = words_of(name)
    if role == "time":
        return (bool(words & _TIME) or words == {"h"}) and "age" not in words
    if role == "event":
        return bool(words & (_STATUS | _OPPOSITE))
    return bool(words & _DOUBTFUL[role]) and words <= _DOUBTFUL[role] | _ROLE_NAMES[role][1]


def is_weak_status(name: str) -> bool:
    """Whether the name is one that a status often has, and other things too."""
    words = words_of(name)
    return (len(words) == 1 and words <= _WEAK_STATUS) or words in ({"f", "s"}, {"f", "or", "s"})


def is_opposite(name: str) -> bool:
    """Whether a yes in this column would mean that the unit did not fail."""
    return bool(words_of(name) & _OPPOSITE)


def is_unclear(name: str) -> bool:
    """Whether the name leaves open what a yes means, as ``not failed`` and ``dead/alive`` do."""
    words = words_of(name)
    both = words & _OPPOSITE and words & (_STATUS - {"status"})
    return bool(both or words & {"no", "not", "non"})


def is_covariate(name: str) -> bool:
    """Whether the name is a usual one for a covariate."""
    return bool(words_of(name) & _COVARIATES) and not may_be("event", name)


def is_identifier(name: str) -> bool:
    """Whether the name is a usual one for a label of the unit."""
    words = words_of(name)
    return bool(words & _IDENTIFIERS) and words <= _IDENTIFIERS | {"number"}


def is_known(name: str) -> bool:
    """Whether the name is surely a column's, and not a title or a stray word."""
    words = words_of(name)
    return role_of(name) is not None or (bool(words) and words <= _VALUES)
