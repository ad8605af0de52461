"""What every layer needs: errors, legal parameter values, files and memory."""
