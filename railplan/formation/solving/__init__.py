"""The optimisation: a search for plans, a bound by prices, and a model on HiGHS that improves and proves."""
