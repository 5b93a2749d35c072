"""A build hook that packs the book and ``data/`` into the wheel, for use outside a checkout."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_BUNDLED = ("_config.yml", "_toc.yml", "references.bib", "chapters", "docs", "data")


class BundleBook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install must keep reading the checkout, and not a copy that goes stale.
        if version != "editable":
            build_data["force_include"] |= {name: f"salmonfc/_bundled/{name}" for name in _BUNDLED}
