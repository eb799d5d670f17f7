"""What each settlement run billed, and what it changed. Every command takes its dollars from here."""
