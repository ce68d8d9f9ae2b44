"""The evidence on which cautions rest."""
