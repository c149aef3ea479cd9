"""Names, towns and common words from Faker's locales."""

import re
import unicodedata
from importlib import import_module

# Section: Faker's provider, then each locale with the attribute that holds its list.
_SOURCES = {
    "german_surname": ("person", {"de_AT": "last_names", "de_CH": "last_names", "de_DE": "last_names"}),
    "habsburg_surname": (
        "person",
        {
            "cs_CZ": "last_names_male",
            "hu_HU": "last_names",
            "pl_PL": "male_last_names",
            "sk_SK": "last_names_male",
            "sl_SI": "last_names",
            "hr_HR": "last_names",
            "it_IT": "last_names",
        },
    ),
    "habsburg_first_name": (
        "person",
        dict.fromkeys(("cs_CZ", "hu_HU", "pl_PL", "sl_SI"), "first_names_male"),
    ),
    "swedish_surname": ("person", {"sv_SE": "last_names"}),
    "faker_town": ("address", dict.fromkeys(("de_AT", "de_CH", "de_DE"), "cities")),
    "faker_german": ("lorem", {"de_DE": "word_list"}),
    "faker_french": ("lorem", {"fr_FR": "word_list"}),
    "faker_latin": ("lorem", {"la": "word_list"}),
}
# Latin letters up to Extended-A, which the Antiqua faces cover.
_PRINTABLE = re.compile(r"[A-Za-zÀ-ÖØ-öø-ž .'-]+")


def faker_lists() -> dict[str, list[str]]:
    return {
        section: _balanced([_entries(provider, locale, name) for locale, name in locales.items()])
        for section, (provider, locales) in _SOURCES.items()
    }


def faker_names(locale: str) -> dict[str, list[str]]:
    surnames = "male_last_names" if locale == "pl_PL" else "last_names"
    given_names = _entries("person", locale, "first_names_male")
    return {"surname": _entries("person", locale, surnames), "given_name": given_names}


def _entries(provider: str, locale: str, attribute: str) -> list[str]:
    # Faker's own calls cost a hundred times more than an index into its lists.
    entries = getattr(import_module(f"faker.providers.{provider}.{locale}").Provider, attribute)
    # Sorted, because Faker builds some of its lists from sets, whose order changes with the process.
    normalised = sorted(unicodedata.normalize("NFC", entry.strip()) for entry in entries)
    return [entry for entry in normalised if _PRINTABLE.fullmatch(entry)]


def _balanced(lists: list[list[str]]) -> list[str]:
    """Repeat short lists, so that each locale is drawn about as often."""
    longest = max(map(len, lists))
    return [entry for entries in lists for entry in entries * round(longest / len(entries))]
