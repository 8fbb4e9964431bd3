"""What a study is made of: validated values, and the words that all layers share."""
