"""The server behind `genusfold serve`: a form, a JSON API, their guards and their workers."""
