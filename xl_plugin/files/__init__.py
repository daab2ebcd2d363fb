"""Opens text and XML, however they were saved, within limits."""
