"""What every command runs on: inputs, outputs, the journal, workers and the loop. Private."""
