"""Branch and cut on a graph whose states know the releases behind them and the deadlines ahead."""
