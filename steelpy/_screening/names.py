"""What a name suggests. A name is never more than one sign, so a word too many does no harm."""

import re
import unicodedata
from collections.abc import Hashable
from enum import Enum, auto
from functools import lru_cache

# A label with words of several kinds, such as Mean ± SD, is of the kind listed first.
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
# Words that may stand beside a statistic's name, as in "Group mean".
_FILLERS = set(
    "group grand overall standard st type of the no geometric value control ci severity grade"  # noqa: SIM905
    " score sample".split()
)
_LONGEST_NAME = 40

# What a row can be. Groups are seldom named after SUBJECTS, but may well be named after UNITS.
SUBJECTS = (
    "animal subj replicate replication repl rep row obs observation index usubjid tier 個体 動物"
)
UNITS = (
    "subject patient participant individual rat mouse fish dog sample specimen well tank cage dish"
    " plate beaker vessel chamber jar pot plant plot case run trial unit item test ear serial s sl"
    " sr organism tube block day week order n i no code tag"
)
NUMBERINGS = "nr num number id subjid # n° 番号 编号"
# Clusters and strata that are not among the UNITS. Such a name never leaves a column out.
DESIGNS = (
    "cluster stratum strata litter dam sire family nest donor batch lot experiment exp site centre"
    " center pen aquarium tray flask field fieldblock sex generation phase cohort session"
)
GROUPINGS = "dose dosage conc concentration group grp treatment trt arm level condition"

# Levels of one factor, of which some could also name the rows: Mouse, ID (intradermal), Well.
_FACTORS = {
    "species": "mouse mice rat dog fish hamster guineapig gerbil rabbit ferret cat pig minipig"
    " swine sheep goat cow cattle horse monkey macaque marmoset primate nhp human man chicken quail"
    " duck bird frog zebrafish trout daphnia alga algae shrimp snail worm bee vole",
    "route": "id sl sc sq im iv ip po in it icv oral dermal topical inhaled inhalation gavage nasal"
    " intranasal subcutaneous intramuscular intravenous intraperitoneal",
    "origin": "animal plant fish vegetable mineral human microbial fungal fungi bacteria bacterial"
    " synthetic soy dairy meat insect marine soil food environment environmental mixed",
    "water": "well tank tap river lake pond spring stream rain sea bottled reservoir borehole",
    "housing": "cage tank individual pen pond raceway floor aviary barn freerange pasture pair"
    " paired group grouped social",
    "culture": "pot plot plate dish tube jar flask field greenhouse glasshouse bioreactor",
    "tissue": "ear tail skin paw eye nose throat back flank liver kidney lung leaf stem root",
    "person": "patient case healthy donor volunteer relative carrier contact",
    "product": "test sr reference ref standard comparator ir er xr",
    "response": "nr r cr pr sd pd responder",
    "element": "n s i no p k c ca mg fe zn cu np nk pk npk no2 no3 nh4",
    "answer": "no yes maybe",
    "time": "day night dawn dusk morning evening",
    "sowing": "row broadcast band drill",
    "finger": "index thumb middle ring little",
    "exercise": "run walk swim cycle rest",
}
_LEVELS = [set(levels.split()) for levels in _FACTORS.values()]


def _any_of(listed: str) -> str:
    return f"({'|'.join(listed.split())})"


_ROW = _any_of(f"{SUBJECTS} {UNITS} female male")
_NUMBER = _any_of(f"{NUMBERINGS} no code tag")


class RowName(Enum):
    """How clearly a column's name says that the column identifies the rows."""

    NONE = auto()  # Low
    DESIGN = auto()  # Litter, Donor
    POSSIBLE = auto()  # Rat, Tank
    LIKELY = auto()  # Animal, ID
    CERTAIN = auto()  # Rat ID, Animal No.


# The first pattern that matches decides.
_ROW_NAMES = {
    RowName.LIKELY: re.compile(_any_of(f"{SUBJECTS} {NUMBERINGS}") + "s?"),
    RowName.CERTAIN: re.compile(f"{_ROW}s?{_NUMBER}|{_NUMBER}{_ROW}s?|.+(番号|编号)"),
    RowName.POSSIBLE: re.compile(_any_of(UNITS) + "s?"),
    RowName.DESIGN: re.compile(f"{_any_of(DESIGNS)}(e?s)?{_NUMBER}?"),
}
# Names of rows that data hardly have. A treatment may be called Mouse, but an endpoint is not.
_RARE_GROUPS = "animal subject participant specimen 動物"
_NO_DATA = f"{_RARE_GROUPS} subj replicate repl usubjid subjid serial # n° 個体 番号 编号"
_NO_ENDPOINT = "patient rat mouse dog sample tank cage dish beaker chamber jar pot plot block"
# What a study counts or computes: Ear number, No. fish, Animals, Index.
_COUNTED = _any_of(
    "plant ear fish row tube individual organism female male case item unit day week"
)
_HOW_MANY = _any_of("number num nr no")
_QUANTITY = re.compile(
    f"({_COUNTED}|{_ROW}s){_HOW_MANY}|{_HOW_MANY}({_COUNTED}|{_ROW}s)|{_ROW}s|number|index"
)
_GROUPS = re.compile(_any_of(GROUPINGS) + "(group|level)?(mg.*|ug.*|ppm)?")
_SERIAL = re.compile(r"(\D*?)(\d{1,9}|(?<![^\W_])([A-Z]|[IVX]+))")
_REPLICATES = set(
    "r rep repl replicate replication repeat wdh animal rat mouse fish plant subject tank well dish"  # noqa: SIM905
    " beaker vessel pot plot block obs y".split()
)
_NO_RESULT = re.compile(
    "(not|un)(examined|evaluated|evaluable|assessed|scored|tested|done|available|known)"
    "|ne|missing|autoly[sz](ed|is)|nichtuntersucht|nonexaminés?|未検査|検査せず"
)


def words(label: Hashable) -> set[str]:
    """The label's words in lower case. "S.D." is one word, and a number is not a word."""
    text = re.sub(r"\b(\w)\.", r"\1", _folded(label))
    return {word for word in re.findall(r"[^\W_]+|%", text) if not word.isdigit()}


@lru_cache(maxsize=4096)
def statistic_named(label: Hashable) -> str:
    """The kind of statistic that a label names with all its words, or ""."""
    if not isinstance(label, str) or len(label) > _LONGEST_NAME:
        return ""
    kinds = {_KIND_OF.get(word) for word in words(label) - _FILLERS}
    has_another_word = None in kinds
    if has_another_word:
        return ""
    return next((kind for kind in STATISTICS if kind in kinds), "")


def row_name(label: Hashable) -> RowName:
    name = _squeezed(label)
    for clarity, pattern in _ROW_NAMES.items():
        if pattern.fullmatch(name):
            return clarity
    return RowName.NONE


def names_quantity(label: Hashable) -> bool:
    """Whether a name of row labels also names an amount, as Plant number and Index do."""
    return bool(_QUANTITY.fullmatch(_squeezed(label)))


def may_name_data(label: Hashable, *, are_groups: bool) -> bool:
    """Whether a treatment or an endpoint could have this name of row labels, as NR could."""
    if row_name(label) is not RowName.CERTAIN:
        names = _NO_DATA if are_groups else f"{_NO_DATA} {_NO_ENDPOINT}"
        return _squeezed(label) not in names.split()
    # "Plant no." may be an endpoint, but no treatment is called so.
    return names_quantity(label) and (not are_groups or "number" in _squeezed(label))


def names_rare_group(label: Hashable) -> bool:
    """As Animal and Subject do: they usually label the rows, but a group may be called so."""
    return _squeezed(label) in _RARE_GROUPS.split()


def are_levels_of_one_factor(label: Hashable, other: Hashable) -> bool:
    """As Mouse and Hamster are, or ID and "s.c."."""
    first, second = _squeezed(label), _squeezed(other)
    forms = [{name, name.removesuffix("s")} for name in (first, second)]
    return first != second and any(forms[0] & levels and forms[1] & levels for levels in _LEVELS)


def names_groups(label: Hashable) -> bool:
    """As Dose, Treatment and "Conc. (mg/L)" do."""
    return bool(_GROUPS.fullmatch(_squeezed(label)))


def stem_of_serial(label: Hashable) -> str | None:
    """ "rep" for Rep 1, Rep_B and Rep II; "" for 1 and B; None for a label without a serial."""
    found = _SERIAL.fullmatch(str(label).strip())
    return _squeezed(found[1]) if found else None


def names_replicate(stem: str | None) -> bool:
    """As Rep, Animal and Tank do. Day 1 and Test 1 are more often groups."""
    return stem in _REPLICATES


def names_no_result(label: Hashable) -> bool:
    """As "Not examined" and "Autolysed" do."""
    return bool(_NO_RESULT.fullmatch(_squeezed(label)))


def _folded(label: Hashable) -> str:
    return unicodedata.normalize("NFKC", label).casefold() if isinstance(label, str) else ""


def _squeezed(label: Hashable) -> str:
    """In lower case, without spaces or punctuation."""
    return re.sub(r"[\s._\-:/()\ufeff]", "", _folded(label))
