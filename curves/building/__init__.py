"""From one day's quotes to curves that reprice them."""
