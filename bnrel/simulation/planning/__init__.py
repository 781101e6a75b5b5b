"""The search for a good inspection plan. It goes by a quick forecast; whole lives then judge what it finds."""
