"""A file for each layout of table or log. docs/files-in.md says what each was checked against."""
