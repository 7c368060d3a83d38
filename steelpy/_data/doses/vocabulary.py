"""The units and words that stand beside the number in a dose's label.

No list is complete, and none needs to be: a word that is missing here makes a label less trusted.
"""

# ruff: noqa: RUF001
import re
import unicodedata
from collections.abc import Hashable
from typing import NamedTuple


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


# Chinese, Japanese, Korean and Thai need no space after a word, so their letters do not extend one.
_END = r"(?![a-zA-ZÀ-ÖØ-ӿḀ-ỿ])"
_POWERS = {"f": -15, "p": -12, "n": -9, "μ": -6, "u": -6, "mc": -6, "m": -3, "c": -2, "d": -1}
_POWERS |= {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "н": -9, "мк": -6, "м": -3, "к": 3}
_SYMBOLS = _any_of(
    "g L l M m mol Eq Osm U IU UI IE Gy Sv rad Bq Ci J W V T S Pa Hz s г л М моль Гр"
)
# Not before a power: a square millimetre is no thousandth of a square metre.
_METRIC = re.compile(rf"({'|'.join(_POWERS)})({_SYMBOLS}){_END}(?![\d^]|-\d)")
_OTHER_UNITS = r"""[mμun]?[gl] m?osm mol kg pp[mbth]v? psu cfu pfu ufc kbe moi dba? lu?x rpm k?cal
    (micro|milli|nano|kilo)\w+ gram\w* lit(er|re)s? molar gray percent prozent units? degrees? grad
    sec(ond)?s? min(ut\w+)? h hrs? hours? d days? wks? weeks? months? years? stunden? tag(en?)?
    wochen? monat(en?)? jahr(en?)? heures? jours? semaines? mois ans horas? d[ií]as? semanas? meses
    a[ñn]os ore giorni settimane mesi uur dagen weken ч час\w* мин\w* сут\w* дн\w+ нед\w* мес\w* ед
    daily weekly cells? sporen? conidia larvae t lbs? oz
    mic mbc mrhd mtd adi [eil][cd]\d+ (field|label)\s?rate"""
_UNSPACED_UNITS = """% ‰ ° 秒 分(?![の之]) 時間 小时 小時 日 天 週 周 [ヶかカ个]?月 年 度 回
    次 個 个 匹 頭 粒 単位 单位 [毫微]?[克升]
    분(?!의) 시간 일 주 개월"""
_UNIT = rf"(?:{_METRIC.pattern}|(?i:{_any_of(_OTHER_UNITS)}){_END}|{_any_of(_UNSPACED_UNITS)})"
_TIMES_WORDS = r"""x х fold times fach\w* mal fois veces vezes volte keer maal voud\w* gånger ggr
    ganger? kert\w+ kart\w+ reiz\w+ krotn\w+ razy krát sz[oeö]r\w* kat kez kali lần ori puta
    раза? крат\w* φορές مرة ضعف برابر"""
_TIMES = rf"(?:×|倍|배|เท่า|गुना|(?i:{_any_of(_TIMES_WORDS)}){_END})"

DILUTION = re.compile(
    _any_of(
        r"""dil[uü](?!ent|tion\swater) \b(diln?|df|verd)\b verd(ü|ue?)n späd fortyn laimen lahjend
        hígít rozcie řed riede razr(ed|ij|je) razbla skie[ds] atšķaid seyrel suland encer loãng
        р[ао]з(вед|бав|ред|реж) αρα[ιί] [希稀][釈释釋] 薄め 分[の之] 희석 분의 เจือจาง
        تخفيف مخفف رقیق דילול מיהול तनु \btit(er|re)"""
    )
)
TIMES = re.compile(_TIMES)
# A unit, or a multiple of one, as in "2x MIC" and "3 times a week".
_MULTIPLE = rf"(?:(?:[xX]|{_TIMES}) ?(?:[\d.]+|/|per |pro |a )? ?)?"
UNIT = re.compile(_MULTIPLE + _UNIT)
# These rule out a dilution, but may follow a name as well as an amount.
_HARMLESS = re.compile(rf"{_MULTIPLE}(?i:dose|group|gruppe|concentrated|[群组組量군]|濃縮|浓缩)")
_RATE = re.compile(r"\D*?((?<!\b[vwm])/| (per|pro|par|por) )")  # v/v may describe a dilution
# What a number can be said to be, so that "Dose 2" is no mere name.
QUANTITY = _any_of(
    r"""dos(?:e|is|age) conc\.? [ck]on[cz]entra(?:tion|ción|zione|ção|tie) доза 用量 投与量 濃度
    剂量 浓度 용량 농도"""
)
# Names that tell steps of one series apart, as in "Low (3 ppm)", rather than substances.
STEP = re.compile(
    _any_of(
        r"""\b(low|mid|med|high|top|dos|gr[ou]+p|level|niedrig|mittel|hoch|hoh|faible|moyen|fort)
        \b(baj|baix|bass|alt[ao]\b|laag|hoog|низк|средн|высок) [低中高群组저중고] ^\w\w?$"""
    )
)
CONTROL = re.compile(
    r"(?<![^\W\d_])(controls?|ctrl|ctl|vehicle|veh|placebo|sham|untreated|saline|solvent|blank"
    r"|kontrolle|controle|contrôle|témoin)(?![^\W\d_])|対照|对照"
)
NOT_THE_BASELINE = re.compile(r"\bpos|\+|陽性|阳性")


class Metric(NamedTuple):
    """A unit as ten to the `power` of a `base` that has no prefixes."""

    base: str
    power: int = 0
    # Nobody doses megagrams or megamoles, so that M may be a milli typed in capitals.
    may_be_milli: bool = False


def is_measure(unit: str) -> bool:
    """Whether it starts with a known unit or a harmless word, or is anything per anything."""
    is_rate = _RATE.match(unit) and not (TIMES.match(unit) or DILUTION.search(folded(unit)))
    return bool(is_rate or UNIT.match(unit) or _HARMLESS.match(unit))


def metric(unit: str) -> Metric:
    """Case tells milli from mega and molar from metres, and is ignored in the rest of the unit."""
    top = _METRIC.match(unit)
    if top is None:
        return Metric(spelling(unit))
    symbols, power, rest = top[2], _POWERS[top[1]], unit[top.end() :].lstrip()
    if rest.startswith("/") and (bottom := _METRIC.match(rest[1:].lstrip())):
        symbols, power = f"{symbols}/{bottom[2]}", power - _POWERS[bottom[1]]
        rest = bottom.string[bottom.end() :]
    may_be_milli = top[1] == "M" and top[2] in ("g", "L", "l", "M", "m", "mol")
    return Metric(f"{symbols.replace('L', 'l')} {spelling(rest)}", power, may_be_milli)


def spelling(unit: str) -> str:
    """What the ways to type one unit have in common."""
    text = re.sub(r"[\s()\[\]]", "", unit.casefold()).replace("μ", "u")
    return re.sub(r"(?<=[a-z]{3})s$", "", text)


def folded(label: Hashable) -> str:
    return unicodedata.normalize("NFKC", str(label)).casefold()
