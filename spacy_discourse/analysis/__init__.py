"""Tables, profiles and features of parsed documents. Only `features` needs spaCy."""

from ._page import profile_page
from ._profile import COLUMNS, Profile, profile
from ._table import Table, table

__all__ = ["profile", "table"]
