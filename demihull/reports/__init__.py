"""Tables, figures and pages, for every front end."""
