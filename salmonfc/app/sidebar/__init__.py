"""The choices, beside the results. Each file is a Shiny module, with a view and a server."""
