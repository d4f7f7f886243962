"""What every layer needs: errors and notes, quoting, running a statement, atomic output, time and progress."""
