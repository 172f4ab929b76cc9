"""What the pages share: widgets, callback wiring and progress bars."""
