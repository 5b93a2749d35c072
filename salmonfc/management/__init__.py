"""From a forecast to a fishery: control rule, stock status, replay and simulation."""
