# %% [markdown]
# # How well do we reproduce the papers?
#
# This page is generated from the **ledger**, which has a row for each printed number that we try to
# recompute. Each row has one of three statuses.
#
# | Status | Meaning |
# |---|---|
# | match | Ours is within the tolerance: the printed precision, or a wider margin that the chapter states |
# | differs | Ours is outside it. The cause is given, or said to be unknown |
# | no data | The inputs are not public, so the number cannot be checked |
#
# To list every row, run `salmonfc reproduce --csv`. Do not rank the papers by these counts. Most of
# Xu et al.'s rows only rescore their stored forecasts, and most of Haeseker et al.'s matches are
# conclusions that we test, and not numbers.

# %% tags=["hide-input"]
from salmonfc.book.reproduction import show_paper, show_totals
from salmonfc.notebook import setup

setup()
show_totals()

# %% [markdown]
# ## Satterthwaite and Shelton (2023)
#
# {cite:t}`satterthwaite2023`, in the chapters on [bias](../chapters/01_bias.ipynb),
# [buffers](../chapters/02_buffers.ipynb), the [replay](../chapters/03_retrospective.ipynb) and the
# [simulation](../chapters/04_prospective.ipynb).

# %% tags=["hide-input"]
show_paper("satterthwaite2023")

# %% [markdown]
# ## Winship et al. (2013)
#
# {cite:t}`winship2013`, in the chapter on the
# [Sacramento Index](../chapters/05_sacramento_index.ipynb).

# %% tags=["hide-input"]
show_paper("winship2013")

# %% [markdown]
# ## Haeseker et al. (2008)
#
# {cite:t}`haeseker2008`, in the chapter on
# [sibling and Ricker models](../chapters/06_sibling_ricker.ipynb).

# %% tags=["hide-input"]
show_paper("haeseker2008")

# %% [markdown]
# ## Xu et al. (2024)
#
# {cite:t}`xu2024`, in the chapter on [Fraser sockeye](../chapters/07_fraser.ipynb).

# %% tags=["hide-input"]
show_paper("xu2024")

# %% [markdown]
# ## DeFilippo et al. (2021)
#
# {cite:t}`defilippo2021`, in the chapters on the [coho model](../chapters/08_coho_model.ipynb) and
# [its evaluation](../chapters/09_coho_evaluation.ipynb).

# %% tags=["hide-input"]
show_paper("defilippo2021")

# %% [markdown]
# ## Auerbach et al. (2021)
#
# {cite:t}`auerbach2021`, in the chapter on the
# [coho model's evaluation](../chapters/09_coho_evaluation.ipynb).

# %% tags=["hide-input"]
show_paper("auerbach2021")
