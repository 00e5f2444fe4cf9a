"""Buildings, resources, programmes, people, and who may see what."""
