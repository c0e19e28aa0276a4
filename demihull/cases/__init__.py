"""What users ask for: inputs, each declared once, and the case files, tables and studies that hold them."""
