"""The planners' web app. It shows and saves what the library works out, and plans nothing."""
