"""Roads from an OpenStreetMap extract: `extract` reads them into a `network`, and `routing` finds ways."""
