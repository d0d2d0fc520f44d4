import pytest

from prefrank.publishing.casing import Casing, likely_language


@pytest.mark.parametrize(
    ("language", "given", "shown"),
    [
        ("es", "UNIVERSIDAD DEL BÍO-BÍO", "Universidad del Bío-Bío"),
        ("es-CL", "LA MÚSICA Y  EL ARTE (LOS ÁNGELES) ", "La Música y el Arte (Los Ángeles)"),
        ("es", "FILOSOFIA, LICENCIATURA EN", "Filosofia, Licenciatura en"),
        ("es", "BIOLOGIA Ó QUIMICA Y/O FISICA, UNA MENCIÓN", "Biologia ó Quimica y/o Fisica, una Mención"),
        ("es", "PED. EN CC.NN. Y CS. SOCIALES - VI REGION", "Ped. en CC.NN. y Cs. Sociales - VI Region"),
        ("es", "INGENIERIA CIVIL XIV, PLAN A", "Ingenieria Civil XIV, Plan A"),
        ("es", "UNIVERSIDAD DE O'HIGGINS (UOH)", "Universidad de O'Higgins (UOH)"),
        ("en", "WOMEN'S STUDIES AT THE MUSEUM IN 3D", "Women's Studies at the Museum in 3D"),
        ("en", "IT AND HTML", "IT and HTML"),
        ("fr", "ÉCOLE D'ART D'AIX-EN-PROVENCE", "École d'Art d'Aix-en-Provence"),
        ("tr", "İSTANBUL TIP VE İKTİSAT", "İstanbul Tıp ve İktisat"),
        ("tr", "SINIF VE TIP", "Sınıf ve Tıp"),
        ("en", "İZMİR SINIF ÖĞRETMENLİĞİ", "İzmir Sınıf Öğretmenliği"),
        ("en", "MCALLEN, McGILL AND MacLEOD MACHINE LEARNING", "McAllen, McGill and MacLeod Machine Learning"),
        ("en", "SCHOOL OF MCQ AND MCXYZ2", "School of MCQ and MCXYZ2"),
        ("de", "HOCHSCHULE GROßENAU", "Hochschule Großenau"),
        ("de", "GIEẞEN, GROß-GERAU", "Gießen, Groß-Gerau"),
        ("de", "Straße der TU", "Straße der TU"),
        ("uk", "ПРАВО ТА ЕКОНОМІКА", "Право та Економіка"),
        ("xx", "LAW AND ORDER", "Law And Order"),
        ("en", "MIT", "MIT"),
        ("en", "eScience at  UCL", "eScience at  UCL"),
    ],
)
def test_ordinary_case(language, given, shown):
    assert Casing(language, []).ordinary(given) == shown


def test_listed_words_and_phrases_are_shown_as_they_are_written():
    casing = Casing("es", ["PhD", "UNAM", "La Serena", r"R\&D"])
    assert casing.ordinary("PHD DE LA UNAM, UNAMUNO DE LA  SERENA") == "PhD de la UNAM, Unamuno de La Serena"
    assert casing.ordinary(r"CENTRO R\&D") == r"Centro R\&D"
    assert list(map(Casing("en", ["Law"]).ordinary, ["LAW", "law", "MIT"])) == ["Law", "law", "MIT"]


@pytest.mark.parametrize(
    ("names", "language"),
    [
        (["UNIVERSIDAD DE CHILE", "ARTE Y DISEÑO", "LICENCIATURA EN FISICA"], "es"),
        (["UNIVERSIDADE DO PORTO", "ESCOLA DE ARTES"], "pt"),
        (["SCHOOL OF LAW"], "en"),
        (["İZMİR TEKNİK ÜNİVERSİTESİ", "SINIF ÖĞRETMENLİĞİ"], "tr"),
        (["SCHOOL OF LAW", "COLLEGE OF ART", "HOCHSCHULE GROßENAU"], "en"),
        (["LAW SCHOOL"], None),
    ],
)
def test_small_words_and_letters_tell_the_language(names, language):
    assert likely_language(names) == language
