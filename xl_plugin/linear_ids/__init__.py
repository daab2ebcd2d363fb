"""What a linear search of the same spectra tells ours."""
