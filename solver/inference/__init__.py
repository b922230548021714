"""The one solver of readings = forward × basis × coefficients + noise, for any sensors and any source space."""
