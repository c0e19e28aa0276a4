"""Plain thin-ship theory, with no fitted constant."""
