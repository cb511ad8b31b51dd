"""The parts of the process that runs the system. They replace its clock, so no other process may use them."""
