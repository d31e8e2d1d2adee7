"""Work on many or long sequences, comparisons and pictures. Private."""
