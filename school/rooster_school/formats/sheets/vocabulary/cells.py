"""The words that stand in cells."""

from rooster_school.formats.sheets.vocabulary import meanings, word_set

ANSWERS = meanings(
    yes="yes y true 1 x ja j waar wahr oui vrai si sim vero verdadero verdadeiro",
    no="no n false 0 nee nein onwaar falsch non faux nao falso",
    rather_not="rathernot lieverniet ungern liebernicht",
)

# What a teacher does in place of a lesson. One such word in the cell is enough.
CODES = meanings(
    standby="standby oncall cover reserve invaluur invallen bereitschaft vertretungsbereitschaft astreinte "
    "remplacement disposizione disp disponibilita disponibile reten sobreaviso substituicao",
    duty="duty duties supervision surveillance toezicht pleinwacht aufsicht pausenaufsicht guardia guardias "
    "guardies gdia vigilanza sorveglianza vigilancia plantao",
    meeting="meeting ppa planning prep preparation admin vergadering overleg konferenz besprechung "
    "sprechstunde reunion concertation reunio riunione ricevimento programmazione reuniao atendimento "
    "planejamento htpc atpc",
    unavailable="unavailable",
)
# These count only as the whole cell.
WHOLE_CODES = meanings(
    standby="sb sby",
    duty="tutor tutortime formtime registration",
    free="free freeperiod none nil na null nan empty vrij tussenuur frei freistunde libre lliure "
    "libero libera buca livre vago vaga janela x xx xxx",
    unavailable="off dayoff notavailable giornolibero folga",
    meeting="horaatividade atenciopares atencionpadres atencionapadres atencionafamilias",
)
CODE_LETTERS = {
    "it": meanings(standby="d dd", meeting="r ric"),
    "es": meanings(duty="g"),
    "ca": meanings(duty="g"),
}
BREAKS = word_set(
    "break lunch recess interval tiffin pauze pause mittagspause mittag recreation recre dejeuner "
    "repas recreo descanso almuerzo comida pati esbarjo dinar intervallo ricreazione pausa pranzo "
    "intervalo recreio almoco lanche merenda"
)
NO_TEACHER = word_set(
    "tba tbd tbc na none nil null nan nn vacant vacancy unassigned unstaffed noteacher notassigned vacature "
    "onbekend unbesetzt aucun sansprofesseur nonaffecte vacante sinprofesor sinasignar porasignar "
    "senseprofessor nessuno nessundocente danominare daassegnare scoperta semprofessor semprof adefinir "
    "vago vaga"
)
TOTALS = word_set("total totals totaal summe gesamt totale totali totaux totales totais")
REMARKS = word_set(
    "remark remarks note notes comment comments opmerking opmerkingen bemerkung bemerkungen remarques "
    "observations observaciones observacions osservazioni observacoes obs"
)
TITLES = word_set("mr mrs ms miss dr sir madam mme mlle dhr mevr herr frau prof profa sr sra")
ROOM_WORDS = word_set(
    "room rm lab laboratory gym hall library lokaal raum halle salle gymnase aula sala salon gimnasio gimnas "
    "palestra laboratorio quadra ginasio"
)

# How the names of common subjects begin, and their usual short forms.
SUBJECT_STEMS = tuple(
    word_set(
        "math matem wiskunde rekenen engl engels angl ingl french frans franz franc german duits deutsch "
        "allemand aleman tedesco spanish spaans spanisch espa spagnolo castell catal italian portug dutch "
        "nederlands latin latijn latein llati hindi sanskrit lengua llengua lingua langu liter letter scien "
        "scienz cienc physi fisic natuurk chemi chimi quimic scheik biolog histo storia geschi geogra "
        "aardrijk erdkunde music musik musiq muziek kunst tekenen drawing drama sport educa relig ethi "
        "etica philos filos econom informat comput techn tecno social sociol civic reading redac dibu "
        "plastic diritto"
    )
)
SUBJECTS = word_set(
    "art arts arte artes pe ict it re eps svt evs sst gk mat eng sci bio geo his hist phy chem lo"
)

PERIOD_WORDS = word_set(
    "p per pd period lesson l slot hour hr session lecture u uur lesuur les stunde std h heure periode cours "
    "seance hora periodo sesion tramo sessio franja ora modulo lezione aula tempo horario"
)
ORDINALS = {
    word: number
    for row in (
        "first second third fourth fifth sixth seventh eighth ninth tenth",
        "eerste tweede derde vierde vijfde zesde zevende achtste negende tiende",
        "erste zweite dritte vierte funfte sechste siebte achte neunte zehnte",
        "premiere deuxieme troisieme quatrieme cinquieme sixieme septieme huitieme neuvieme dixieme",
        "primera segunda tercera cuarta quinta sexta septima octava novena decima",
        "primera segona tercera quarta cinquena sisena setena vuitena novena desena",
        "prima seconda terza quarta quinta sesta settima ottava nona decima",
        "primeira segunda terceira quarta quinta sexta setima oitava nona decima",
        "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi",
    )
    for number, word in enumerate(row.split(), 1)
}

WEEK_WORDS = word_set("week wk woche semaine semana setmana settimana")
WEEK = dict.fromkeys(word_set("odd oneven ungerade impaire impair impar senar dispari"), 1)
WEEK |= dict.fromkeys(word_set("even gerade paire pair par parell pari"), 2)
EVERY_WEEK = word_set("all both every each ab weekly alle beide toutes todas totes tutte entrambe ambas")

MONTH = {
    word: number
    for number, words in enumerate(
        (
            "jan ene gen",
            "feb fev",
            "mar maa mrt mrz",
            "apr avr abr",
            "may mei mai mag",
            "jun giu juin",
            "jul lug juil",
            "aug aou ago",
            "sep set",
            "oct okt ott out",
            "nov",
            "dec dez dic des",
        ),
        1,
    )
    for word in words.split()
}

# By the letter that schools put before a period's number, as in M1 and T1.
SHIFTS = meanings(
    m="morning matin manana mati mattina manha matutino",
    t="afternoon apresmidi soir tarde tarda pomeriggio vespertino",
    n="evening night noche sera noite noturno nocturno",
)
