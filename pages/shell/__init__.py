"""What surrounds every page: navigation, privacy, and the browser tab."""
