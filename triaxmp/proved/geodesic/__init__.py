"""The direct and the inverse problem, in ball arithmetic."""
