"""Reading one cell as people write it. A reader raises ValueError with the cause and mend."""
