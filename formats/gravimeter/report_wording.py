"""The words of the calibration report, and the fields of its tables."""

from dataclasses import dataclass

LANGUAGES = ("pt", "en")


@dataclass(frozen=True)
class Words:
    pt: str
    en: str

    def __call__(self, language: str) -> str:
        return self.pt if language == "pt" else self.en


@dataclass(frozen=True)
class Cell:
    """A field, with its label or column heading; ``decimals`` is None for text."""

    name: str
    words: Words
    decimals: int | None = None


@dataclass(frozen=True)
class Listing:
    """A table whose rows are records of one ``kind``, and the title that announces it."""

    kind: str
    title: Words
    cells: tuple[Cell, ...]


def _same(text: str) -> Words:
    return Words(text, text)


TITLE = Words("RELATÓRIO DE AJUSTAMENTO", "ADJUSTMENT REPORT")
PRIORS = Words("ESTIMATIVAS INICIAIS:", "INITIAL ESTIMATES:")
RESIDUALS = Words("RESÍDUO DAS OBSERVAÇÕES AJUSTADAS:", "RESIDUALS OF THE ADJUSTED OBSERVATIONS:")
VARIANCE = Words("VARIÂNCIA DA OBSERVAÇÃO DE PESO UNITÁRIO:", "VARIANCE OF UNIT WEIGHT:")
TESTS = Words("TESTES ESTATÍSTICOS (95%):", "STATISTICAL TESTS (95%):")
NOTES = Words("NOTAS:", "NOTES:")
INTERVALS_UNIT = Words(" intervalos de gravidade.", " gravity intervals.")
PASSED = Words("aceito", "passed")
FAILED = Words("rejeitado", "failed")

COUNTS = (
    Cell("intervals", Words("Arquivo de dados contém:", "The data file holds:"), 0),
    Cell("stations", Words("Número de estações distintas :", "Number of distinct stations:"), 0),
    Cell("meters", Words("Números de gravímetros usados:", "Number of gravimeters used:"), 0),
)
SIGMAS = (Cell("sigma_reading", _same("σℓ ="), 3), Cell("sigma_alpha", _same("σα ="), 5))
EXTREMES = (
    Cell(
        "largest_reading_residual",
        Words("Maior Resíduo de Leitura =", "Largest reading residual ="),
        6,
    ),
    Cell(
        "smallest_reading_residual",
        Words("Menor Resíduo de Leitura =", "Smallest reading residual ="),
        6,
    ),
    Cell("largest_alpha_residual", Words("Maior Resíduo de α =", "Largest residual of α ="), 8),
    Cell("smallest_alpha_residual", Words("Menor Resíduo de α =", "Smallest residual of α ="), 10),
)
VARIANCES = (
    Cell("prior_variance_factor", _same("a priori     - σo² ="), 3),
    Cell("variance_factor", _same("a posteriori - σo² ="), 6),
)
STATISTICS = (
    Cell("degrees_of_freedom", Words("Graus de liberdade =", "Degrees of freedom ="), 0),
    Cell("chi_square", _same("χ² ="), 2),
    Cell("chi_square_lower", Words("Limite inferior de χ² =", "Lower limit of χ² ="), 2),
    Cell("chi_square_upper", Words("Limite superior de χ² =", "Upper limit of χ² ="), 2),
    Cell("chi_square_test", Words("Teste χ² =", "χ² test =")),
    Cell("outlier_limit", Words("Valor crítico de τ =", "Critical value of τ ="), 2),
    Cell("outliers", Words("Observações suspeitas =", "Suspect observations ="), 0),
)
SUMMARY = (*COUNTS, *SIGMAS, *EXTREMES, *VARIANCES, *STATISTICS)

METER_NAME = Cell("meter", Words("gravímetro:", "gravimeter:"))
_METER = Cell("meter", Words("gravímetro", "gravimeter"))
_STATION = Cell("station", Words("estação", "station"))

METERS = Listing(
    "meter",
    Words("CONJUNTO DAS OBSERVAÇÕES:", "THE OBSERVATIONS:"),
    (
        Cell("meter", Words("grav.", "meter")),
        Cell("lowest_reading", Words("menor leitura", "lowest reading"), 0),
        Cell("highest_reading", Words("maior leitura", "highest reading"), 0),
        Cell("count", Words("interv. não rejeitados", "intervals kept"), 0),
    ),
)
CONTROL = Listing(
    "control",
    Words("ESTAÇÕES DE CONTROLE", "CONTROL STATIONS"),
    (
        Cell("station", _same("")),
        Cell("residual_mgal", Words("resíduos de g (mGal)", "residuals of g (mGal)"), 4),
    ),
)
STATIONS = Listing(
    "station",
    Words("VALORES DE GRAVIDADE AJUSTADOS (mGal)", "ADJUSTED GRAVITY VALUES (mGal)"),
    (_STATION, Cell("g_mgal", _same("g"), 4), Cell("sigma_mgal", _same("σg"), 3)),
)
SCALES = Listing(
    "scale",
    Words("FATORES DE ESCALA", "SCALE FACTORS"),
    (_METER, Cell("scale", _same("K"), 7), Cell("scale_sigma", _same("σk"), 7)),
)
FACTORS = Listing(
    "factor",
    Words("COEFICIENTES DE CALIBRAÇÃO", "CALIBRATION FACTORS"),
    (
        Cell("counter", _same(""), 0),
        Cell("table_factor", Words("valores da Tabela", "table values"), 5),
        Cell("adjusted_factor", Words("α ajustado", "adjusted α"), 5),
        Cell("sigma", _same("σα"), 5),
    ),
)
OUTLIERS = Listing(
    "outlier",
    Words("OBSERVAÇÕES SUSPEITAS (MANTIDAS)", "SUSPECT OBSERVATIONS (KEPT)"),
    (
        Cell("observation", Words("observação", "observation")),
        Cell("residual_mgal", Words("resíduo (mGal)", "residual (mGal)"), 4),
        Cell("standardized_residual", _same("τ"), 2),
    ),
)
SCAN = Listing(
    "scan",
    Words("VARIÂNCIA PARA OUTRAS ESTIMATIVAS", "VARIANCE FOR OTHER ESTIMATES"),
    (
        Cell("sigma_alpha", _same("σα"), 6),
        Cell("sigma_reading", _same("σℓ"), 4),
        Cell("variance_factor", _same("χ²ν"), 4),
    ),
)
LISTINGS = (METERS, CONTROL, STATIONS, SCALES, FACTORS, OUTLIERS, SCAN)
