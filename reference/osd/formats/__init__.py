"""The file formats. Parsing and printing stay here, at the edge of the model."""
