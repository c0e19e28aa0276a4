"""Runs and looks after the services: in this process or as a system, with its backups and its doctor."""
