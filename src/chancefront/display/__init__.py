"""A front and its answers as tables, figures and notebook output."""
