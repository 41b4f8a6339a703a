"""What each index is made of."""

from dataclasses import dataclass

TSE_2019, TSE_2025, FUKUOKA = "tse-2019", "tse-2025", "fse-2022"
JASDAQ = ("jasdaq-standard", "jasdaq-growth")
MARKETS_2025 = ("prime", "standard", "growth")


@dataclass(frozen=True, eq=False)
class Preset:
    rulebook: str
    segments: tuple[str, ...]
    free_float: bool
    base_value: int
    variants: tuple[str, ...]


PRESETS = {
    "topix-2019": Preset(TSE_2019, ("first",), True, 100, ("price", "total", "net")),
    "tse-composite": Preset(TSE_2019, ("first",), False, 100, ("price", "total")),
    "second": Preset(TSE_2019, ("second",), True, 100, ("price", "total")),
    "mothers": Preset(TSE_2019, ("mothers",), True, 1000, ("price", "total")),
    "jasdaq": Preset(TSE_2019, JASDAQ, False, 100, ("price",)),
    **{name: Preset(TSE_2019, (name,), False, 100, ("price",)) for name in JASDAQ},
    **{name: Preset(TSE_2025, (name,), True, 1000, ("price", "total")) for name in MARKETS_2025},
    "fukuoka": Preset(FUKUOKA, ("fse",), False, 100, ("price",)),
}
TOPIX = PRESETS["topix-2019"]
