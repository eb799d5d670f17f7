"""From the user's paths and settings to each day's result, in one survey and one pass."""
