"""Tables and logs that other programs wrote, and the tables that PhaseRig writes."""
