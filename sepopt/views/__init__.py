"""Whatever a person looks at: text, tables, pictures and pages."""
