"""The units and words that stand beside the number in a dose's label.

No list is complete, and none needs to be: a word that is missing here makes a label less trusted.
"""

# ruff: noqa: RUF001
import re
import unicodedata
from collections.abc import Hashable
from typing import NamedTuple


def _any_of(words: str) -> str:
    """A pattern that matches any of the `words`, which are patterns separated by spaces."""
    return f"(?:{'|'.join(words.split())})"


# The end of a word. Chinese, Japanese, Korean and Thai put no space after a word, so their letters
# may follow it.
_END = r"(?![a-zA-ZÀ-ÖØ-ӿḀ-ỿ])"

# Units

# The power of ten of each metric prefix.
_POWERS = {"f": -15, "p": -12, "n": -9, "μ": -6, "u": -6, "mc": -6, "m": -3, "c": -2, "d": -1}
_POWERS |= {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "н": -9, "мк": -6, "м": -3, "к": 3}
_SYMBOLS = _any_of(
    "g L l M m mol Eq Osm U IU UI IE Gy Sv rad Bq Ci J W V T S Pa Hz s г л М моль Гр"
)
# A prefix and a symbol, but not before an exponent: 1 mm2 is not a thousandth of 1 m2.
_METRIC = re.compile(rf"({'|'.join(_POWERS)})({_SYMBOLS}){_END}(?![\d^]|-\d)")
_UNITS_OF_TIME = r"""sec(ond)?s? min(ut\w+)? h hrs? hours? d days? wks? weeks? months? years?
    stunden? tag(en?)? wochen? monat(en?)? jahr(en?)? heures? jours? semaines? mois ans horas?
    d[ií]as? semanas? meses a[ñn]os ore giorni settimane mesi uur dagen weken ч час\w* мин\w* сут\w*
    дн\w+ нед\w* мес\w* daily weekly"""
_OTHER_UNITS = rf"""[mμun]?[gl] m?osm mol kg pp[mbth]v? psu cfu pfu ufc kbe moi dba? lu?x rpm k?cal
    (micro|milli|nano|kilo)\w+ gram\w* lit(er|re)s? molar gray percent prozent units? degrees? grad
    {_UNITS_OF_TIME} ед cells? sporen? conidia larvae t lbs? oz
    mic mbc mrhd mtd adi [eil][cd]\d+ (field|label)\s?rate"""
# No word need end after these units.
_UNSPACED_UNITS = """% ‰ ° 秒 分(?![の之]) 時間 小时 小時 日 天 週 周 [ヶかカ个]?月 年 度 回
    次 個 个 匹 頭 粒 単位 单位 [毫微]?[克升]
    분(?!의) 시간 일 주 개월"""
_UNIT = rf"(?:{_METRIC.pattern}|(?i:{_any_of(_OTHER_UNITS)}){_END}|{_any_of(_UNSPACED_UNITS)})"
# As in tablets, patches, larvae and Tabletten. A final e goes too, so that dose matches doses.
_PLURAL_ENDING = re.compile(r"(?<=[a-zà-ÿ]{3})(e?s|en?)\b")

# Multiples and dilutions

_TIMES_WORDS = r"""x х fold times fach\w* mal fois veces vezes volte keer maal voud\w* gånger ggr
    ganger? kert\w+ kart\w+ reiz\w+ krotn\w+ razy krát sz[oeö]r\w* kat kez kali lần ori puta
    раза? крат\w* φορές مرة ضعف برابر"""
_TIMES = rf"(?:×|倍|배|เท่า|गुना|(?i:{_any_of(_TIMES_WORDS)}){_END})"
TIMES = re.compile(_TIMES)
DILUTION = re.compile(
    _any_of(
        r"""dil[uü](?!ent|tion\swater) \b(diln?|df|verd)\b verd(ü|ue?)n späd fortyn laimen lahjend
        hígít rozcie řed riede razr(ed|ij|je) razbla skie[ds] atšķaid seyrel suland encer loãng
        р[ао]з(вед|бав|ред|реж) αρα[ιί] [希稀][釈释釋] 薄め 分[の之] 희석 분의 เจือจาง
        تخفيف مخفف رقیق דילול מיהול तनु \btit(er|re)"""
    )
)
# A unit, or a multiple of one, as in "2x MIC" and "3 times a week".
_MULTIPLE = rf"(?:(?:[xX]|{_TIMES}) ?(?:[\d.]+|/|per |pro |a )? ?)?"
UNIT = re.compile(_MULTIPLE + _UNIT)
# These words rule out a dilution. They are no units, because they may also follow a name.
_NOT_DILUTED = re.compile(rf"{_MULTIPLE}(?i:dose|group|gruppe|concentrated|[群组組量군]|濃縮|浓缩)")
# As in "10x label" and "10 times the human dose".
_REFERENCE = _any_of(r"dos(e|is|age) rate label exposure concentrate recommended clinical")
_MULTIPLE_OF_A_DOSE = re.compile(rf"{_TIMES}(?i:( \w+){{0,3}} {_REFERENCE}){_END}")
# As in "pints/acre" and "worms per pot". Not v/v, which may describe a dilution.
_PER_ANYTHING = r"(?<!\b[vwm])/| (per|pro|par|por) "
# As in "tablets a week", "drops every 8 h" and "capsules twice daily".
_EACH = _any_of(r"a an each every am im al a\sla в")
_PER_TIME = (
    rf" ({_EACH} (\d+ ?|other )?{_any_of(_UNITS_OF_TIME)}|daily|weekly|monthly|täglich){_END}"
)
_RATE = re.compile(rf"\D*?({_PER_ANYTHING}|(?i:{_PER_TIME}))")

# Names

# Words that say that a number is a dose, so that "Dose 2" is more than a name.
QUANTITY = _any_of(
    r"""dos(?:e|is|age) conc\.? [ck]on[cz]entra(?:tion|ción|zione|ção|tie) доза 用量 投与量 濃度
    剂量 浓度 용량 농도"""
)
# Names that tell steps of one series apart, as in "Low (3 ppm)", rather than substances.
STEP = re.compile(
    _any_of(
        r"""\b(low|mid|med|high|top|dos|gr[ou]+p|level|niedrig|mittel|hoch|hoh|faible|moyen|fort)
        \b(small|moderate|large|limit|maximum)\b
        \b(baj|baix|bass|alt[ao]\b|laag|hoog|низк|средн|высок) [低中高群组저중고] ^\w\w?$"""
    )
)
_CONTROL = "controls? ctrl ctl kontrolle kontrollgruppe contr[oô]le controllo témoin контроль"
_NO_TREATMENT = "vehicle veh placebo sham untreated saline solvent blank"
_CONTROL_IN_CJK = "対照|对照"
# Digits and underscores may touch these words, as in "ctrl_1", but letters may not.
_WHOLE_WORD = r"(?<![^\W\d_]){}(?![^\W\d_])"
WORD_FOR_CONTROL = re.compile(f"{_WHOLE_WORD.format(_any_of(_CONTROL))}|{_CONTROL_IN_CJK}")
CONTROL = re.compile(f"{WORD_FOR_CONTROL.pattern}|{_WHOLE_WORD.format(_any_of(_NO_TREATMENT))}")
# As in "Positive control", "Active control" and "Vehicle + LPS".
NOT_THE_BASELINE = re.compile(r"\bpos|\bactive\b|\+|陽性|阳性|\bполож")


class Metric(NamedTuple):
    """A unit as ten to the `power` of a `base` without prefixes: mg/kg is g/g to the power -6."""

    base: str
    power: int = 0
    # Megagrams and megamoles are rare doses, so their M may be a milli typed as a capital.
    may_be_milli: bool = False


def is_measure(unit: str) -> bool:
    """Whether the words after a number show that it is an amount, and not a factor of dilution."""
    if UNIT.match(unit) or _NOT_DILUTED.match(unit):
        return True
    if DILUTION.search(folded(unit)):
        return False
    measure = _MULTIPLE_OF_A_DOSE if TIMES.match(unit) else _RATE
    return bool(measure.match(unit))


def metric(unit: str) -> Metric:
    """The unit without its metric prefixes.

    Case tells milli from mega and molar from metres. It is ignored in the rest of the unit.
    """
    numerator = _METRIC.match(unit)
    if numerator is None:
        return Metric(spelling(unit))
    prefix, symbol = numerator[1], numerator[2]
    may_be_milli = prefix == "M" and symbol in ("g", "L", "l", "M", "m", "mol")
    base, power = symbol, _POWERS[prefix]
    rest = unit[numerator.end() :].lstrip()
    if rest.startswith("/") and (denominator := _METRIC.match(rest[1:].lstrip())):
        base = f"{base}/{denominator[2]}"
        power -= _POWERS[denominator[1]]
        rest = denominator.string[denominator.end() :]
    base = base.replace("L", "l")  # both stand for the litre
    return Metric(f"{base} {spelling(rest)}", power, may_be_milli)


def spelling(unit: str) -> str:
    """The unit without case, spaces, brackets or plural endings, and with u for micro."""
    singular = _PLURAL_ENDING.sub("", unit.casefold())
    singular = re.sub(r"y\b", "i", singular)  # so that fly matches flies
    return re.sub(r"[\s()\[\]]", "", singular).replace("μ", "u")


def folded(label: Hashable) -> str:
    """The label as the patterns here expect it: in lower case, and without full-width letters."""
    return unicodedata.normalize("NFKC", str(label)).casefold()
