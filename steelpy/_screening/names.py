"""What a name suggests. A name is never more than one sign, so a word too many does no harm."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

# A label with words of several kinds, such as Mean ± SD, is of the first.
STATISTICS = {
    "mean": "mean means average avg ave geomean mittelwert mittel mw durchschnitt moyenne moy media"
    " média promedio gemiddelde medelvärde średnia среднее 平均 平均値 平均值 均值 평균",
    "spread": "sd std stdev stddev dev deviation se sem stderr error err cv rsd var variance stabw"
    " standardabweichung écart desviación desvio 標準偏差 標準誤差 标准差 标准误 표준편차",
    "share": "% percent percentage affected incidence 有所見動物数",
    "total": "total totals subtotal sum all gesamt insgesamt summe somme suma totale totaal итого"
    " всего 計 合計 合计 总计 합계",
    "count": "n count number animals examined evaluated tested scored size anzahl effectif 例数"
    " 動物数 検査動物数 动物数",
    "other": "median mediana médiane 中央値 中位数 min minimum max maximum range iqr",
}
_KIND_OF = {word: kind for kind, words in STATISTICS.items() for word in words.split()}
_FILLERS = set(
    "group grand overall standard st type of the no geometric value control ci severity grade"  # noqa: SIM905
    " score sample".split()
)
_LONGEST_NAME = 40

# What rows are: things that no group is called after, and things that one might be.
SUBJECTS = (
    "animal subj replicate replication repl rep row obs observation index usubjid tier 個体 動物"
)
UNITS = (
    "subject patient participant individual rat mouse fish dog sample specimen well tank cage dish"
    " plate beaker vessel chamber jar pot plant plot case run trial unit item test ear serial s sl"
    " sr organism tube block day week order n i no code tag"
)
NUMBERINGS = "nr num number id subjid # n° 番号 编号"
GROUPINGS = "dose dosage conc concentration group grp treatment trt arm level condition"
_ROW = f"({SUBJECTS} {UNITS})s?".replace(" ", "|")
_NUMBER = f"({NUMBERINGS} no code tag)".replace(" ", "|")
_ROW_LABELS = [
    re.compile(_ROW),
    re.compile(f"({SUBJECTS} {NUMBERINGS})s?".replace(" ", "|")),
    re.compile(f"{_ROW}{_NUMBER}|{_NUMBER}{_ROW}|.+(番号|编号)"),
]
_GROUPS = re.compile(f"({GROUPINGS})(group|level)?(mg.*|ug.*|ppm)?".replace(" ", "|"))
_NO_RESULT = re.compile(
    "(not|un)(examined|evaluated|evaluable|assessed|scored|tested|done|available|known)"
    "|ne|missing|autoly[sz](ed|is)|nichtuntersucht|nonexaminés?|未検査|検査せず"
)


def words(label: Any) -> set[str]:
    """S.D. is one word, and a number none."""
    text = re.sub(r"\b(\w)\.", r"\1", _folded(label))
    return {word for word in re.findall(r"[^\W_]+|%", text) if not word.isdigit()}


@lru_cache(maxsize=4096)
def statistic_named(label: Any) -> str:
    """The kind of statistic that a label names with all its words, or ""."""
    found = words(label) if isinstance(label, str) and len(label) <= _LONGEST_NAME else set()
    kinds = {_KIND_OF.get(word) for word in found - _FILLERS}
    return "" if None in kinds else next((kind for kind in STATISTICS if kind in kinds), "")


def names_row_labels(label: Any) -> int:
    """How clearly: 0 for Low, 1 for Rat, 2 for Animal or ID, and 3 for Rat ID."""
    name = _squeezed(label)
    return max((i for i, x in enumerate(_ROW_LABELS, 1) if x.fullmatch(name)), default=0)


def names_groups(label: Any) -> bool:
    return bool(_GROUPS.fullmatch(_squeezed(label)))


def names_no_result(label: Any) -> bool:
    return bool(_NO_RESULT.fullmatch(_squeezed(label)))


def _folded(label: Any) -> str:
    return unicodedata.normalize("NFKC", label).casefold() if isinstance(label, str) else ""


def _squeezed(label: Any) -> str:
    return re.sub(r"[\s._\-:/()\ufeff]", "", _folded(label))
