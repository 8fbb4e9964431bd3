"""The dashboard's pages. The statistics are all in anchorcrc_core."""
