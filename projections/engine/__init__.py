"""What every rule uses: figures, time, precedence and absence. It holds no regulation."""
