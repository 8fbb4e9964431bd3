"""One script per page: widgets in, core call, output."""
