"""``DEFAULT.CFG``: file names, printer codes and densities (Rupert 1988, section 4.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from ..fields import free_fields, free_spans, line_field, padded, spell, word_spans
from ..records import Document, Record
from ..text import Text

MAX_CODES = 10

_FILES = ("station_file", "elevation_file", "output_file")
_CODES = ("initialise", "compressed_on", "compressed_off")
_DENSITIES = ("rock_density", "water_density")
_PADDING = 32


@dataclass(frozen=True)
class Config:
    """The defaults are those of the manual's menu. Densities are in g/cm³."""

    station_file: str = "STATION.TST"
    elevation_file: str = "TERRAIN.TST"
    output_file: str = "LPT1"
    initialise: bytes = b"\x1b@"
    compressed_on: bytes = b"\x0f"
    compressed_off: bytes = b"\x12"
    rock_density: float = 2.67
    water_density: float = 1.03


class ConfigFile(Document):
    """One record, ``config``: the names of Config, and ``initialise_count``, ``initialise_1``..."""

    def parse(self, text: Text) -> Iterator[Record]:
        if len(text.lines) < 9:
            cause = f"{len(text.lines)} lines where a TRITER configuration has 9; it is truncated"
            raise text.error(cause, len(text.lines) or None)
        fields = [line_field(text, number, name) for number, name in enumerate(_FILES, 1)]
        counts = free_fields(text, 4, [(f"{name}_count", "I") for name in _CODES])
        for number, (name, count) in enumerate(zip(_CODES, counts, strict=True), 5):
            if count.value not in range(MAX_CODES + 1):
                raise text.error(f"{count.value} printer codes; a line holds 0 to {MAX_CODES}", 4)
            # The manual's own example pads some lines with more blanks (32) than fit.
            spans = free_spans(text.lines[number - 1])[:MAX_CODES]
            used = int(count.value or 0)
            layout = [(f"{name}_{k + 1}", "I") for k in range(max(len(spans), used))]
            codes = free_fields(text, number, layout, spans)
            for code in codes:
                if code.value not in range(256):
                    raise text.error(f"printer code {code.value} is not from 0 to 255", number)
            fields += codes
        for number, name in enumerate(_DENSITIES, 8):
            fields += free_fields(text, number, [(name, "F")], word_spans(text.lines[number - 1]))
        yield Record("config", [*fields, *counts])

    @property
    def config(self) -> Config:
        record = self.records[0]
        station_file, elevation_file, output_file = map(record.string, _FILES)
        initialise, on, off = (
            bytes(record.integer(f"{name}_{k + 1}") for k in range(record.integer(f"{name}_count")))
            for name in _CODES
        )
        rock, water = map(record.real, _DENSITIES)
        return Config(station_file, elevation_file, output_file, initialise, on, off, rock, water)

    @classmethod
    def from_config(cls, config: Config) -> Self:
        codes = [config.initialise, config.compressed_on, config.compressed_off]
        lines = [
            *(spell(getattr(config, name), "A") for name in _FILES),
            "".join(f"{len(line):4d}" for line in codes),
            *(
                "".join(f"{c:4d}" for c in line.ljust(MAX_CODES, bytes([_PADDING])))
                for line in codes
            ),
            *(padded(getattr(config, name), 10, 3) for name in _DENSITIES),
        ]
        return cls(Text.from_lines(lines, "\r\n"))
