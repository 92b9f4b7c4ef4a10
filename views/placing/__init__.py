"""Adding, moving and removing a case's places, by clicks or from a road extract."""
