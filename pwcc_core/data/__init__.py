"""Where returns come from: Yahoo, files, presets, calendar alignment and the disk cache."""
