"""What headers and labels mean, in the main European languages. Patterns match text after `fold`."""

import re
import unicodedata
from functools import lru_cache

_WORD_STARTS = re.compile(r"(?<=[a-z]{2})(?!(?<=k)W)(?=[A-Z][a-z]|[KM]W)")
_UNMARKED = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "đ": "d"})


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """Return lower-case words without accents, with single spaces. Numbers such as 1.8.0 stay whole."""
    spaced = _WORD_STARTS.sub(" ", text[:500]).casefold().translate(_UNMARKED)
    plain = "".join(each for each in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+(?:(?<=\d)\.\d+)*|[€$£%°+]", plain))


class Words:
    """Whole words. A `*` stands for any letters, as compounds need."""

    def __init__(self, words: str) -> None:
        choices = (re.escape(word).replace(r"\*", r"\w*").replace("_", " ") for word in words.split())
        self._pattern = re.compile(rf"(?<![\w.])(?:{'|'.join(choices)})(?![\w.])")

    def __call__(self, text: str) -> bool:
        return bool(self._pattern.search(fold(text)))


START = Words(
    "start* *start from begin* beg von ab anfang* debut du desde inicio inizio dal dalle da van vanaf fra fran "
    "alku* alkaa od poczatek"
)
END = Words(
    "end ends ending ended endtime enddate endtimestamp periodend intervalend until till to stop bis ende endzeit* "
    "enddatum fin au hasta fim ate fine alle tot eind* til slut* loppu* paattyy do koniec he"
)
TIME = Words(
    "*time* *date* *stamp* ts epoch unix* utc gmt day *zeit* *datum* tag horodat* heure jour fecha hora dia data ora "
    "giorno *tijd* dato tid* *aika pvm paivamaara czas cas interval* period*"
)
HOUR = Words("hour* hr he stunde heure hora ora uur time tunti godzina hodina timme")
PERIOD = Words("period* interval* sp hh slot quarter* quarto viertelstunde kwartier")
YEAR = Words("year yyyy yr jahr annee ano anno jaar ar vuosi rok")
MONTH = Words("month mo monat mois mes mese maand manad maned kuukausi miesiac")
DAY = Words("day dd dy tag jour dia giorno dag paiva dzien")
MINUTE = Words("minute* minut* min")
DURATION = Words(
    "duration length resolution resoluutio *dauer *intervall pas duree duracion durata interval minutes"
)
ZONE = Words("timezone time_zone tz zeitzone fuseau offset")
UNIT = Words("unit units uom *einheit unite unidad* unita eenheid enhet enhed yksikko* jednostka")
TOTAL = Words(
    "*total* sum summe *summe gesamt* somme suma soma somma totaal summa yhteensa razem i_alt "
    "average mean *mittel* moyenne media medel gemiddeld* max* min*"
)

METER = Words(
    "id ids uid identifi* number no nr num numero *nummer code* code1 serial mpan mprn nmi ean cups pod prm pdl icp "
    "esiid *punkt malo melo account site siteref building meter zahler zaehler compteur contador tunnus"
)
EXPORT = Words(
    "export* generat* generac* returned produc* produk* prodott* "
    "received rev reverse inject* inyec* *einspeis* erzeug* teruglever* "
    "vertid* excedent* immess* feed feedin solar pv tuotanto oddan* 2.8.0 2.8.1 2.8.2 2.29.0"
)
IMPORT = Words(
    "import* consum* consom* usage use used delivered fwd forward offtake afname *verbruik *verbrauch* *bezug* "
    "soutir* preliev* prelevat* forbr* kulutus zuzycie pobran* pobor spotreba demand load 1.8.0 1.8.1 1.8.2 1.29.0"
)
NET = Words("net netto saldo")
REACTIVE = Words(
    "*varh *var kva kvah mva mvah reactiv* reattiv* reactief blind* apparent* schein* 3.8.0 4.8.0"
)
TEMPERATURE = Words("temp temperat* *temperatur* drybulb dry_bulb oat lampotila teplota tair ° degc degf")
NOT_AIR = Words("dew* wet wetbulb apparent feels soil taupunkt rosee min max indoor inside zone supply")
REGISTER = Words(
    "zahlerstand zaehlerstand *stand *standen cumul* kumul* acumul* accumul* index register odometer "
    "meter_reading meter_read lukema stan"
)
READING = Words("reading read lectura lettura releve leitura")  # Beside usage, this is the register.
# Numbers that are no reading, unless the header also names a unit of power or energy.
OTHER = Words(
    "€ $ £ % eur gbp usd chf aud sek nok dkk pln cent* ct pence cost* price* charge* credit amount_due rate "
    "*preis* *kosten betrag prix cout montant precio coste importe prezzo prijs pris hinta cena "
    "minutes duration resolution "
    "status* *status qualit* flag* estimated laatu calidad kwaliteit etat volt* spannung tension current amp* "
    "strom_a factor pf cos frequen* hz humid* wind* pressure co2 carbon gas water row weekday week season tariff dst"
)
MONEY = Words(
    "€ $ £ eur gbp usd chf aud sek nok dkk pln cent cents ct pence cost* price* *preis* *kosten prix precio"
)
TARIFF = Words(
    "t1 t2 t3 t4 ht nt hp hc f1 f2 f3 p1 p2 p3 day night dag nacht tag jour nuit peak offpeak shoulder *tarif* "
    "normaal dal laag hoog high low rate pleines creuses punta llano valle 1.8.1 1.8.2 2.8.1 2.8.2"
)

MISSING = frozenset(
    {
        "",
        "-",
        "--",
        "unavailable",
        "---",
        "\u2013",
        "—",
        "?",
        "n/a",
        "na",
        "n.a.",
        "#n/a",
        "#nv",
        "n/d",
        "n.v.",
        "k.a.",
        "null",
        "none",
    }
    | {"nil", "missing", "no data"}
)

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro tammikuu",
    "february februar fevrier febrero febbraio februari fevereiro helmikuu",
    "march marz maerz mrz mars marzo maart mrt marco marts maaliskuu",
    "april avril abril aprile huhtikuu",
    "may mai mayo maggio mei maio maj toukokuu",
    "june juni juin junio giugno junho kesakuu",
    "july juli juillet julio luglio julho heinakuu",
    "august aout agosto augustus augusti elokuu",
    "september septembre septiembre settembre setembro syyskuu",
    "october oktober octobre octubre ottobre outubro lokakuu",
    "november novembre noviembre novembro marraskuu",
    "december dezember decembre diciembre dicembre dezembro desember joulukuu",
)


def month_number(word: str) -> int | None:
    """Return the month that this is the name of, or the first three or more letters of."""
    word = fold(word)
    months = [
        month
        for month, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    english = [month for month in months if _MONTH_NAMES[month - 1].startswith(word)]  # Mar is March.
    return (english or months)[0] if len(word) >= 3 and len(english or months) == 1 else None
