"""Headers, table names and day names in English, Dutch and German."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """Lower-case letters and digits only, without accents or remarks in brackets."""
    text = re.sub(r"\(.*?\)|[/*:_-]in(nen)?$", "", text.casefold())
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if letter.isalnum())


def _meanings(**spellings: str) -> dict[str, str]:
    return {
        word: meaning for meaning, words in spellings.items() for word in (plain(meaning), *words.split())
    }


COLUMNS = _meanings(
    week="weeks woche wochen",
    day="days weekday dayofweek date dag dagen weekdag datum tag tage wochentag",
    period="periods hour slot periodnumber uur lesuur periode stunde std unterrichtsstunde",
    length="duration duur lengte dauer lange",
    **{"class": "classes form classname klas klassen klasse"},
    group="groups groep groepen lesgroep gruppe gruppen",
    teacher="teachers teachername staff docent docenten leraar leraren leerkracht lehrer lehrerin lehrkraft "
    "lehrkrafte lehrperson",
    subject="subjects subjectname vak vakken fach facher faecher",
    room="rooms classroom roomname lokaal lokalen ruimte raum raume raeume zimmer",
    student="students pupil pupils leerling leerlingen schuler schueler",
    link="coupling koppeling cluster kopplung koppelung",
    course="cursus kurs",
    allowed_rooms="toegestanelokalen erlaubteraume",
    lesson="les",
    time="tijd zeit uhrzeit",
    who="wie wer",
    id="code",
    short="shortname abbreviation afkorting kurzel kuerzel kurzname",
    name="naam",
    size="seats capacity grootte capaciteit plaatsen grosse groesse kapazitat platze",
    room_kind="kind type roomtype soort lokaalsoort art raumart typ",
    home_room="home stamlokaal stammraum",
    department="afdeling abteilung",
    start="starttime from begin begintijd starttijd van beginn anfang von",
    end="endtime to until eind einde eindtijd tot ende bis",
    available="beschikbaar verfugbar verfuegbar",
    lessons="lessonsaweek lessonsperweek periodsperweek hours lessen uren lesuren stunden wochenstunden",
    double="doubles blokuur dubbel doppelstunde",
    year="jaar leerjaar jahrgang stufe",
    largest_group="grootstegroep grosstegruppe",
    setting="instelling einstellung",
    value="waarde wert",
)

TABLES = _meanings(
    unavailable="unavailability blocked verhinderd verhinderingen nietbeschikbaar sperrzeiten sperrungen",
    availability="beschikbaarheid verfugbarkeit verfuegbarkeit",
    standby="standbys invaluren reserve bereitschaft bereitschaften",
    bells="belltimes periods times lestijden tijden zeitraster stundenraster zeiten",
    curriculum="lessentabel stundentafel",
    choices="keuzes vakkenpakketten wahlen kurswahl kurswahlen",
    timetable="schedule lessons rooster lesrooster stundenplan",
    rooms="lokalen raume raeume",
    teachers="docenten leraren lehrer lehrkrafte",
    classes="klassen",
    students="pupils leerlingen schuler schueler",
    groups="groepen gruppen",
    school="settings instellingen schule einstellungen",
)

SETTINGS = _meanings(name="school naam schule", time_zone="tijdzone zeitzone")

ANSWERS = _meanings(
    yes="y true 1 x ja j waar wahr",
    no="n false 0 nee nein onwaar falsch",
    rather_not="lieverniet ungern liebernicht",
)

_DAYS = (
    "monday maandag montag",
    "tuesday dinsdag dienstag",
    "wednesday woensdag mittwoch",
    "thursday donderdag donnerstag",
    "friday vrijdag freitag",
    "saturday zaterdag samstag sonnabend",
    "sunday zondag sonntag",
)
# Any beginning of two letters or more. Sunday comes last, so that "so" and "son" are its own.
WEEKDAY = {
    word[:length]: number
    for number, words in enumerate(_DAYS, 1)
    for word in words.split()
    for length in range(2, len(word) + 1)
} | {"weds": 3}

WEEK = {"odd": 1, "oneven": 1, "ungerade": 1, "even": 2, "gerade": 2}

MONTH = {
    word: number
    for number, words in enumerate(
        (
            "jan",
            "feb",
            "mar maa mrt mrz",
            "apr",
            "may mei mai",
            "jun",
            "jul",
            "aug",
            "sep",
            "oct okt",
            "nov",
            "dec dez",
        ),
        1,
    )
    for word in words.split()
}
