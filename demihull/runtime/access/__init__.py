"""Who may call what: tokens, roles, limits and TLS. See docs/reference/system.md."""
