"""Which columns give the energy, the price and the place of what a report bills."""

import msgspec


class CostColumns(msgspec.Struct, kw_only=True, frozen=True):
    """A spec's `[costs]`. docs/reference/keys.md gives each key's meaning.

    A section is broken down by those of the columns that it has, so a spec that extends another may drop any.
    """

    mwh: str = ""
    load: str = ""
    generation: str = ""
    settled_before: str = ""
    per_hour: str = ""
    price: tuple[str, ...] = ()
    not_for_energy: tuple[str, ...] = ()
    subaccount: tuple[str, str] = ("subaccount", "subaccount_name")
    location: tuple[str, str] = ("location", "location_name")
    asset: tuple[str, str] = ("asset_id", "asset_name")
