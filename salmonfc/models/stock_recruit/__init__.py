"""Stock-recruit models: a brood is forecast from its parents."""

from salmonfc.models.stock_recruit.single_stock import StockRecruit

__all__ = ["StockRecruit"]
