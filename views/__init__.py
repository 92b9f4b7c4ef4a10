"""What pages and exports share: words, figures, and how each model is presented."""
