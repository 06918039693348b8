"""What HIV costs an employer, after Meyer-Rath and colleagues (2015, PLoS Medicine 12(9))."""
