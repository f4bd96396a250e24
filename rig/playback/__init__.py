"""Sessions and logs, live or recorded, in the form that a display needs."""
