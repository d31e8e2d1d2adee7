"""What is said of a result: rows, text and the web page. Private."""
