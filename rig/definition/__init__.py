"""The rig file: its schema and its reader."""
