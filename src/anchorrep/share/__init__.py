"""What the prepared tissues have in common: their genes, and what is known of those genes' pairs."""
