"""What the usual codes and kinds of crew systems mean, in English and French."""

import re
from functools import lru_cache

from crewiis.files.tables.cells import is_flag, read_flag
from crewiis.files.tables.sheet import fold
from crewiis.month.value_types import shown

AT_WORK = ("work", "standby", "airport")
FLYING = ("flight", "deadhead")

# These say too little as one word of several.
_WHOLE_CODES = {
    "away": "v|s|l|x|d o|a l|do|ml|pl|ul|sl|lv|sk|cp|rest|hotel|layover",
    "work": "t|gs|work|duty|c i|ground|ground duty|check",
    "flight": "op|opr|operating|fly|flt|flight|flying|flown|trip|pairing|rotation|vol",
    "deadhead": "dh|dhd|d h|dead ?head|pax|pos|positioning|mep|taxi|limo",
}
_WORDS = {
    "away": (
        "off|[rg]do|al|vac|vacn|vacation|leave|loa|lve|pto|fmla|hol|holidays?|annual|sick|sickness"
        "|ill|illness|medical|maternity|paternity|parental|military|jury|bereavement|unpaid"
        "|personal|request|requested|absence|absent|away|conges?|vacances|maladie|repos|maternite"
    ),
    "work": (
        r"(trg|trn|tng|sim)\d{0,2}|training|simulator|recurrent|course|school|gnd|crm|sep|opc|lpc"
        "|checkride|(line|proficiency) check|ofc|office|adm|admin|mtg|meeting|formation|simulateur"
        "|bureau|reunion|carry ?(in|over)|(earlier|previous|prior) (flying|trip|pairing)"
    ),
    "standby": (
        r"([a-z]{0,3}(sby|stby|rsv)|res|[ah]sb)\d{0,2}|stand ?by|reserve|(on|long|short) call"
        "|astreinte"
    ),
}
_AT_THE_AIRPORT = re.compile(r"\b(airport|aeroport|apt|hot|ready|a(pt?)? ?(sby?|stby|rsv)\d*)\b")


@lru_cache(maxsize=1024)
def usual_meaning(code: str) -> str | None:
    """Return "away", or one of `AT_WORK` or `FLYING`. "Training leave" has no clear meaning."""
    words = " ".join(re.findall(r"[^\W_]+", fold(code[:200])))
    found = [meaning for meaning, known in _WHOLE_CODES.items() if re.fullmatch(known, words)]
    found = found or [m for m, known in _WORDS.items() if re.search(rf"\b({known})\b", words)]
    if found == ["standby"] and _AT_THE_AIRPORT.search(words):
        return "airport"
    return found[0] if len(found) == 1 else None


def is_reserve(cell: str) -> bool | None:
    """Tell whether a cell names a reserve or a line holder; None if it names neither."""
    words = " ".join(re.findall(r"[^\W_]+", fold(cell[:200])))
    if re.fullmatch(r"ln|lh|lin|line( ?holder)?|reg|regular|block ?holder|ligne", words):
        return False
    return True if words == "r" or usual_meaning(words) in ("standby", "airport") else None


def read_standby(cell: str) -> str | None:
    """Read where someone is on call. A plain yes means at home."""
    if is_flag(cell):
        return "home" if read_flag(cell) else None
    if fold(cell).rstrip(".") in ("airport", "apt", "aeroport") or usual_meaning(cell) == "airport":
        return "airport"
    if fold(cell).rstrip(".") in ("home", "domicile") or usual_meaning(cell) == "standby":
        return "home"
    raise ValueError(f"expected home or airport, got {shown(cell)}")
