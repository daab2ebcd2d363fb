"""The best few peptides and pairs for each precursor mass, found exactly among all."""
