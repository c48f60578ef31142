"""What a column's name says about its role."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


class _Names(NamedTuple):
    """The names that hold one of the keys, and no other word but filler."""

    keys: frozenset[str]
    filler: frozenset[str]

    def fit(self, words: set[str]) -> bool:
        return bool(words & self.keys) and words <= self.keys | self.filler


_UNITS = _words(
    "s sec secs second seconds min mins minute minutes h hr hrs hour hours day days week weeks "
    "month months yr yrs year years cycle cycles km miles revolutions"
)
# Alone, these are calendar fields or other quantities as often as they are times.
_WEAK_UNITS = _words("s min h day week month year yr")
_TIME = (_UNITS - _WEAK_UNITS) | _words(
    "t time times ttf tte tbf life lives lifetime lifetimes lifespan duration durations futime "
    "survtime stime survival mileage runtime exit stop strength strengths zeit dauer lebensdauer "
    "stunden temps duree heures tiempo duracion horas tempo tijd"
)
_TIME_FILLER = _WEAK_UNITS | _words(
    "to of in at on or until failure failures fail event death follow up followup observed obs "
    "operating service running run elapsed total end state test censoring os"
)
_FAILED = _words(
    "event events failed fail failure failures dead death deaths died deceased observed uncensored "
    "broken ereignis ausfall ausfalle ausgefallen evenement evento"
)
_STATUS = _FAILED | _words("status fustat statut estado")
# A yes in such a column means that the unit did not fail.
_OPPOSITE = _words(
    "censored censor censoring censure cens cnsr suspended suspension suspensions alive survived "
    "running runout zensiert censurado"
)
_SURVIVED = _OPPOSITE | _words("survivor survivors surviving unfailed runouts withdrawn susp")
# These name survivors only in a count, as in "Qty OK".
_SPARED = _words("removed ok good passed")
_NEGATIONS = _words("not non")
_STATUS_FILLER = _words("is has was flag indicator ind code right unit vital or f s os survival")
_WEAK_STATUS = _words("delta δ d e state outcome result fs")
_BOUND_FILLER = _UNITS | _words("time t bound limit end endpoint interval age")
_TRUNCATION = _words("truncation truncated trunc")

# Alone, these name a count beyond doubt.
_PLAIN_COUNT = _words("count counts freq frequency qty quantity weights n anzahl")
_COUNT = _PLAIN_COUNT | _words(
    "cnt frequencies many multiplicity nobs tally haufigkeit menge stuckzahl quantite effectif "
    "cantidad frecuencia quantidade aantal 数量 個数 个数 台数 件数 度数 频数"
)
# Beside one thing these measure or label it: "motor frequency", "sample weights", "part N".
_LOOSE_COUNT = _words("freq frequency frequencies haufigkeit frecuencia weights n")
# These count in "number of units", and label in "unit number".
_NUMBER = _words("number numbers num no nr nb nombre numero")
_THING = _words(
    "unit device item part piece component sample specimen system product assembly module case "
    "subject patient individual animal observation record occurrence machine vehicle engine motor "
    "pump bearing valve drive disk board bulb lamp fan asset"
)
_PLURAL_THINGS = frozenset(f"{thing}s" for thing in _THING)
_THINGS = _PLURAL_THINGS | _words(
    "assemblies batteries people persons pcs ea obs rows events failures deaths failed dead died "
    "state group einheiten teile gerate unites unidades"
)
_COUNT_FILLER = (_THING | _THINGS | _NUMBER | _FAILED) | _words(
    "of in at this that per each total sum how with same identical similar affected represented "
    "time row interval bin category subgroup or and de der"
)
# What is counted under these names is not the units in the row.
_OTHER_TALLIES = _words(
    "risk previous prior past repairs starts stops visits inspections overhauls operations "
    "landings flights shocks nodes children"
)
_MEASURES = _words("hz khz mhz ghz rpm cpm kg g mg lb lbs ml l")

_DATE_FILLER = _words("date dates datetime timestamp dt time day on at of in the datum am de fecha")
_LIFE_FILLER = _DATE_FILLER | _THING | _words("service test study operation first last life up")
_BEGUN = _words(
    "start started begin began from install installed installation commissioned commissioning "
    "deployed fitted manufactured built ship shipped sale sold delivery delivered purchase "
    "purchased born birth enrolled enrolment enrollment randomized randomised diagnosed diagnosis "
    "entry service inservice beginn einbau einbaudatum inbetriebnahme startdatum debut inicio"
)
_ENDED = (_FAILED - {"observed"}) | _words(
    "end ended stop stopped finish finished to until exit removed removal replaced retired "
    "returned return claim ende enddatum ausfalldatum ausbau fin"
)
_TALLY_FILLER = _COUNT | _NUMBER | _THING | _THINGS - _FAILED | _words("of at to data exact")

# The first that fits gives a name its role.
_ROLES = {
    "lower": _Names(_words("lower left lo lb"), _BOUND_FILLER),
    "upper": _Names(_words("upper right hi ub"), _BOUND_FILLER),
    "entry": _Names(
        _TRUNCATION | _words("entry enter ltrunc"),
        _UNITS | _words("time t age at of left late delayed"),
    ),
    # Without a word for truncation, "right" and "upper" have been given a role above.
    "cutoff": _Names(_words("right upper rtrunc"), _BOUND_FILLER | _TRUNCATION),
    "event": _Names(_STATUS | _OPPOSITE, _STATUS_FILLER),
    "time": _Names(_TIME, _TIME_FILLER),
}
# Names that give a role only to a column whose values, or whose partner, bear it out.
_KINDS = {
    "start date": _Names(_BEGUN, _LIFE_FILLER),
    "end date": _Names(_ENDED, _LIFE_FILLER | _words("or out")),
    "start": _Names(_words("start tstart begin from von"), _BOUND_FILLER - {"end"} | {"of"}),
    "end": _Names(_words("end to finish stop tstop ende bis"), _BOUND_FILLER | {"of"}),
    "failed": _Names(_FAILED, _TALLY_FILLER | _TIME | _UNITS),
    "survived": _Names(_SURVIVED, _TALLY_FILLER | _TIME | _UNITS | {"right", "still"}),
    "inspection": _Names(_words("inspected inspection"), _BOUND_FILLER | _words("last previous")),
    "kind": _Names(_words("type kind"), _words("of data observation obs")),
    "reason": _Names(_words("reason cause"), _ENDED | _words("for of code replacement")),
    "unit": _Names(_words("unit units uom einheit"), _words("time of measure column")),
    "identifier": _Names(
        _words("id index serial sn no nr row unit item specimen subject patient unnamed"),
        _THING | _words("number num"),
    ),
    # These may have the role, and may as well be covariates.
    "doubtful entry": _Names(
        _words("start tstart begin entry entered truncation onset"), _ROLES["entry"].filler
    ),
    "doubtful cutoff": _Names(
        _TRUNCATION | _words("cutoff cutoffs cut tr rtrunc"),
        _BOUND_FILLER | _words("off at of r right upper date"),
    ),
    "doubtful removed": _Names(
        _words("removed removal removals withdrawn withdrawal withdrawals r ri"),
        _TALLY_FILLER | _words("i from test survivors"),
    ),
    "doubtful count": _Names(
        _words("weight wt w number num units count counts freq qty quantity cases"),
        _words("of unit units"),
    ),
}
_COVARIATES = _words(
    "sex gender male female group treatment treated trt arm rx batch lot site plant line machine "
    "supplier vendor subset design material temperature temp voltage load dose humidity stage "
    "smoker"
)
_LABELS = _words("id serial index code")
# Whole numbers under these names are measurements or labels.
_NOT_COUNTS = (_COVARIATES | _TIME | _UNITS | _MEASURES | _LABELS) | _words(
    "age stress pressure speed current power volts kv length width height depth diameter thickness "
    "mass bmi score grade level class rank type mode cause model version region institution inst "
    "clinic hospital centre center cluster litter rig position shift operator cost price date "
    "start begin entry torque vibration strain force"
)
_VALUES = _words("x y value values data")
_ANONYMOUS = _VALUES | _words("column col var variable field unnamed total size amount")
# What follows "number" in "number of pumps", "number on test" and "number shipped".
_OF = re.compile(r"^(?:of|in|on|at|per|alive)$|[^su]s$|ed$|ing$")
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")


def unit_of(name: str) -> str | None:
    """Return the ``h`` of ``Time (h)``."""
    found = _BRACKETED.search(name)
    return found[1].strip() or None if found else None


def without_unit(name: str) -> str:
    """Return the ``Time`` of ``Time (h)``."""
    return _BRACKETED.sub("", name) or name


def _in_order(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200])
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+", "".join(letters).casefold())


def words_of(name: str) -> set[str]:
    """Split a name into lower-case words without accents, digits or unit."""
    return set(_in_order(without_unit(name[:200])))


def role_of(name: str) -> str | None:
    """Return the role that the name states in so many words."""
    if _states_count(name):
        return "count"
    words = words_of(name)
    return next((role for role, names in _ROLES.items() if names.fit(words)), None)


def is_named(kind: str, name: str) -> bool:
    """Whether the name is a usual one for a kind of column, such as ``"start date"``."""
    words = words_of(name)
    if words & _NEGATIONS and words & _FAILED:
        words = words - _NEGATIONS - _FAILED | {"unfailed"}
    if kind == "survived" and words & _SPARED and words & (_COUNT | _NUMBER):
        words = words - _SPARED | {"unfailed"}
    return _KINDS[kind].fit(words)


def _count_words(name: str) -> list[str]:
    """Split a name, with ``#`` and ``N°`` as "number", and the ``n`` of ``Units (n)``."""
    spelt = re.sub(r"[#№]|\b[Nn][°º]", " number ", name[:200])
    unit = unit_of(spelt) or ""
    # A capital N is the newton.
    counting = [] if unit == "N" else sorted(words_of(unit) & (_COUNT | _NUMBER))
    return counting + _in_order(without_unit(spelt))


def _is_measured(name: str) -> bool:
    return bool(words_of(unit_of(name) or "") & _MEASURES) or "%" in name


def is_plain_count(name: str) -> bool:
    """Whether the name is ``count``, ``qty`` or the like, with nothing to qualify it."""
    return _Names(_PLAIN_COUNT, _words("of unit units")).fit(set(_count_words(name)))


def _states_count(name: str) -> bool:
    ordered = _count_words(name)
    words = set(ordered)
    if _is_measured(name) or not words:
        return False
    filler = _COUNT | _COUNT_FILLER
    # A pivot table counts any column that labels the units.
    if ordered[:2] == ["count", "of"]:
        filler |= _LABELS | {"status"}
    if words & _PLURAL_THINGS:
        filler |= {"the"}
    # "Number failed or suspended" counts both kinds.
    if words & _FAILED or words >= {"f", "s"}:
        filler |= _OPPOSITE | {"f", "s"}
    if not words <= filler:
        return False
    if is_plain_count(name):
        return True
    if words & _COUNT:
        return bool(words & (_COUNT - _LOOSE_COUNT)) or ordered[0] == "n" or not words & _THING
    numbered = bool(words & _NUMBER) and ordered[-1] not in _NUMBER
    return (words - _NUMBER == {"total"} and len(words) > 1) or (
        numbered and bool(words & (_THINGS - {"group"} | {"of", "in"}))
    )


def hints_at_count(name: str) -> bool:
    """Whether the name counts something, which may or may not be the units."""
    ordered = _count_words(name)
    words = set(ordered)
    counted = words & (_COUNT - _LOOSE_COUNT | _PLURAL_THINGS)
    # "Number of pumps" and "n shipped", but not "pump number".
    numbered = set(ordered[:-1]) & (_NUMBER | {"n"}) and any(map(_OF.search, words))
    sized = "size" in words and words & _words("sample group subgroup subset lot batch fleet")
    loose = words & (_LOOSE_COUNT - {"n"}) and not words & (_THING | _NOT_COUNTS)
    # "Number of cycles" is a time.
    other = words & (_LABELS | _OTHER_TALLIES | _MEASURES) or (
        words & _UNITS and not words & (_COUNT - {"count"})
    )
    return bool((counted or numbered or sized or loose) and not (other or _is_measured(name)))


def rules_out_count(name: str) -> bool:
    """Whether the name says that the column measures or labels something."""
    words = set(_count_words(name))
    if words & (_COUNT - _LOOSE_COUNT | {"total"}) and not words & (_TIME | _UNITS | _MEASURES):
        return False
    # "Pump number", "S/N" and "P/N".
    labelled = len(words) > 1 and (words & _NUMBER or ("n" in words and max(map(len, words)) == 1))
    measured = unit_of(name) and not words_of(unit_of(name) or "") & (_THINGS | _COUNT)
    return bool(words & (_NOT_COUNTS | _OTHER_TALLIES) or labelled or measured) or (
        is_named("identifier", name) and not words <= _NUMBER | {"unnamed", "unit"}
    )


def says_nothing(name: str) -> bool:
    """Whether the name could be any column's, as ``X``, ``V3`` and ``Unnamed: 2`` could."""
    return all(len(word) == 1 or word in _ANONYMOUS for word in words_of(name))


def is_no_lifetime(name: str) -> bool:
    """Whether the name is a usual one for a measure other than age or use."""
    return bool(words_of(name) & (_NOT_COUNTS - _TIME - _UNITS - {"age", "kv", "stress"}))


def may_be(role: str, name: str) -> bool:
    """Whether the name hints at the ``"time"`` or at the ``"event"``."""
    words = words_of(name)
    if role == "time":
        return (bool(words & _TIME) or words == {"h"}) and "age" not in words
    return bool(words & (_STATUS | _OPPOSITE))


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
    return bool(both or words & (_NEGATIONS | {"no"}))


def is_covariate(name: str) -> bool:
    """Whether the name is a usual one for a covariate."""
    return bool(words_of(name) & _COVARIATES) and not may_be("event", name)


def is_known(name: str) -> bool:
    """Whether the name is surely a column's, and not a title or a stray word."""
    words = words_of(name)
    return role_of(name) is not None or (bool(words) and words <= _VALUES)
