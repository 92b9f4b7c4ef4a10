"""The parts of the `lumbung` command. They import what they need late, so that `--help` is quick."""
