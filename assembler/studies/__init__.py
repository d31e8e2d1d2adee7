"""What people do with many predictions: screens, scans and comparisons."""
