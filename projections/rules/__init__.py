"""The rules as a determination prints them: arithmetic on figures, with no events and no time."""
